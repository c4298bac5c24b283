<instance format="XCSP3" type="CSP">
  <variables>
    <array id="q" size="[4]">
      <domain for="q[1] q[2]"> 0 3 </domain>
      <domain for="others"> 1..2 </domain>
    </array>
  </variables>
  <constraints>
    <group>
      <intension> and(ne(%0,%1),ne(dist(%0,%1),%2)) </intension>
      <args> q[0] q[1] 1 </args>
      <args> q[0] q[2] 2 </args>
      <args> q[0] q[3] 3 </args>
      <args> q[1] q[2] 1 </args>
      <args> q[1] q[3] 2 </args>
      <args> q[2] q[3] 1 </args>
    </group>
    <extension>
      <list> q[0] q[2] </list>
      <supports> (1,0)(2,3) </supports>
    </extension>
    <extension>
      <list> q[0] q[3] </list>
      <supports> (1,2)(2,1) </supports>
    </extension>
  </constraints>
</instance>
<!-- written by cspsolve solve, sha256 98021d8aa6ce796d42da09b513b28eff3ae7eb0f5d56214c46ae725ba9876e44 -->
