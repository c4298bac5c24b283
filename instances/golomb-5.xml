<instance format="XCSP3" type="COP">
  <variables>
    <array id="x" size="[5]"> 0..15 </array>
    <array id="d" size="[10]"> 1..15 </array>
  </variables>
  <constraints>
    <group>
      <intension> lt(%0,%1) </intension>
      <args> x[0] x[1] </args>
      <args> x[0] x[2] </args>
      <args> x[0] x[3] </args>
      <args> x[0] x[4] </args>
      <args> x[1] x[2] </args>
      <args> x[1] x[3] </args>
      <args> x[1] x[4] </args>
      <args> x[2] x[3] </args>
      <args> x[2] x[4] </args>
      <args> x[3] x[4] </args>
    </group>
    <group>
      <intension> eq(%0,add(%1,%2)) </intension>
      <args> x[1] x[0] d[0] </args>
      <args> x[2] x[0] d[1] </args>
      <args> x[3] x[0] d[2] </args>
      <args> x[4] x[0] d[3] </args>
      <args> x[2] x[1] d[4] </args>
      <args> x[3] x[1] d[5] </args>
      <args> x[4] x[1] d[6] </args>
      <args> x[3] x[2] d[7] </args>
      <args> x[4] x[2] d[8] </args>
      <args> x[4] x[3] d[9] </args>
    </group>
    <group>
      <intension> ne(%0,%1) </intension>
      <args> d[0] d[1] </args>
      <args> d[0] d[2] </args>
      <args> d[0] d[3] </args>
      <args> d[0] d[4] </args>
      <args> d[0] d[5] </args>
      <args> d[0] d[6] </args>
      <args> d[0] d[7] </args>
      <args> d[0] d[8] </args>
      <args> d[0] d[9] </args>
      <args> d[1] d[2] </args>
      <args> d[1] d[3] </args>
      <args> d[1] d[4] </args>
      <args> d[1] d[5] </args>
      <args> d[1] d[6] </args>
      <args> d[1] d[7] </args>
      <args> d[1] d[8] </args>
      <args> d[1] d[9] </args>
      <args> d[2] d[3] </args>
      <args> d[2] d[4] </args>
      <args> d[2] d[5] </args>
      <args> d[2] d[6] </args>
      <args> d[2] d[7] </args>
      <args> d[2] d[8] </args>
      <args> d[2] d[9] </args>
      <args> d[3] d[4] </args>
      <args> d[3] d[5] </args>
      <args> d[3] d[6] </args>
      <args> d[3] d[7] </args>
      <args> d[3] d[8] </args>
      <args> d[3] d[9] </args>
      <args> d[4] d[5] </args>
      <args> d[4] d[6] </args>
      <args> d[4] d[7] </args>
      <args> d[4] d[8] </args>
      <args> d[4] d[9] </args>
      <args> d[5] d[6] </args>
      <args> d[5] d[7] </args>
      <args> d[5] d[8] </args>
      <args> d[5] d[9] </args>
      <args> d[6] d[7] </args>
      <args> d[6] d[8] </args>
      <args> d[6] d[9] </args>
      <args> d[7] d[8] </args>
      <args> d[7] d[9] </args>
      <args> d[8] d[9] </args>
    </group>
  </constraints>
  <objectives>
    <minimize> x[4] </minimize>
  </objectives>
</instance>
