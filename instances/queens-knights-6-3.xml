<instance format="XCSP3" type="CSP">
  <variables>
    <array id="q" size="[6]"> 0..5 </array>
    <array id="k" size="[3]"> 0..35 </array>
  </variables>
  <constraints>
    <group>
      <intension> and(ne(%0,%1),ne(dist(%0,%1),%2)) </intension>
      <args> q[0] q[1] 1 </args>
      <args> q[0] q[2] 2 </args>
      <args> q[0] q[3] 3 </args>
      <args> q[0] q[4] 4 </args>
      <args> q[0] q[5] 5 </args>
      <args> q[1] q[2] 1 </args>
      <args> q[1] q[3] 2 </args>
      <args> q[1] q[4] 3 </args>
      <args> q[1] q[5] 4 </args>
      <args> q[2] q[3] 1 </args>
      <args> q[2] q[4] 2 </args>
      <args> q[2] q[5] 3 </args>
      <args> q[3] q[4] 1 </args>
      <args> q[3] q[5] 2 </args>
      <args> q[4] q[5] 1 </args>
    </group>
    <group>
      <intension> or(and(eq(dist(div(%0,6),div(%1,6)),1),eq(dist(mod(%0,6),mod(%1,6)),2)),and(eq(dist(div(%0,6),div(%1,6)),2),eq(dist(mod(%0,6),mod(%1,6)),1))) </intension>
      <args> k[0] k[1] </args>
      <args> k[0] k[2] </args>
      <args> k[1] k[2] </args>
    </group>
    <group>
      <intension> or(ne(%0,mod(%1,6)),ne(%2,div(%1,6))) </intension>
      <args> q[0] k[0] 0 </args>
      <args> q[0] k[1] 0 </args>
      <args> q[0] k[2] 0 </args>
      <args> q[1] k[0] 1 </args>
      <args> q[1] k[1] 1 </args>
      <args> q[1] k[2] 1 </args>
      <args> q[2] k[0] 2 </args>
      <args> q[2] k[1] 2 </args>
      <args> q[2] k[2] 2 </args>
      <args> q[3] k[0] 3 </args>
      <args> q[3] k[1] 3 </args>
      <args> q[3] k[2] 3 </args>
      <args> q[4] k[0] 4 </args>
      <args> q[4] k[1] 4 </args>
      <args> q[4] k[2] 4 </args>
      <args> q[5] k[0] 5 </args>
      <args> q[5] k[1] 5 </args>
      <args> q[5] k[2] 5 </args>
    </group>
  </constraints>
</instance>
