<instance format="XCSP3" type="CSP">
  <variables>
    <array id="x" size="[7]"> 0..6 </array>
    <array id="d" size="[6]"> 0..5 </array>
  </variables>
  <constraints>
    <group>
      <intension> ne(%0,%1) </intension>
      <args> x[0] x[1] </args>
      <args> x[0] x[2] </args>
      <args> x[0] x[3] </args>
      <args> x[0] x[4] </args>
      <args> x[0] x[5] </args>
      <args> x[0] x[6] </args>
      <args> x[1] x[2] </args>
      <args> x[1] x[3] </args>
      <args> x[1] x[4] </args>
      <args> x[1] x[5] </args>
      <args> x[1] x[6] </args>
      <args> x[2] x[3] </args>
      <args> x[2] x[4] </args>
      <args> x[2] x[5] </args>
      <args> x[2] x[6] </args>
      <args> x[3] x[4] </args>
      <args> x[3] x[5] </args>
      <args> x[3] x[6] </args>
      <args> x[4] x[5] </args>
      <args> x[4] x[6] </args>
      <args> x[5] x[6] </args>
      <args> d[0] d[1] </args>
      <args> d[0] d[2] </args>
      <args> d[0] d[3] </args>
      <args> d[0] d[4] </args>
      <args> d[0] d[5] </args>
      <args> d[1] d[2] </args>
      <args> d[1] d[3] </args>
      <args> d[1] d[4] </args>
      <args> d[1] d[5] </args>
      <args> d[2] d[3] </args>
      <args> d[2] d[4] </args>
      <args> d[2] d[5] </args>
      <args> d[3] d[4] </args>
      <args> d[3] d[5] </args>
      <args> d[4] d[5] </args>
    </group>
    <group>
      <intension> eq(add(%0,1),dist(%1,%2)) </intension>
      <args> d[0] x[0] x[1] </args>
      <args> d[1] x[1] x[2] </args>
      <args> d[2] x[2] x[3] </args>
      <args> d[3] x[3] x[4] </args>
      <args> d[4] x[4] x[5] </args>
      <args> d[5] x[5] x[6] </args>
    </group>
  </constraints>
</instance>
