<?xml version="1.0" encoding="UTF-8"?>
<instance>
  <presentation maxConstraintArity="2" format="XCSP 2.1" type="CSP"/>
  <domains nbDomains="1">
    <domain name="D0" nbValues="36">0..35</domain>
  </domains>
  <variables nbVariables="3">
    <variable name="k_0" domain="D0"/>
    <variable name="k_1" domain="D0"/>
    <variable name="k_2" domain="D0"/>
  </variables>
  <predicates nbPredicates="1">
    <predicate name="P0">
      <parameters>int X0 int X1</parameters>
      <expression><functional>or(and(eq(abs(sub(div(X0,6),div(X1,6))),1),eq(abs(sub(mod(X0,6),mod(X1,6))),2)),and(eq(abs(sub(div(X0,6),div(X1,6))),2),eq(abs(sub(mod(X0,6),mod(X1,6))),1)))</functional></expression>
    </predicate>
  </predicates>
  <constraints nbConstraints="3">
    <constraint name="C0" arity="2" scope="k_0 k_1" reference="P0"><parameters>k_0 k_1</parameters></constraint>
    <constraint name="C1" arity="2" scope="k_0 k_2" reference="P0"><parameters>k_0 k_2</parameters></constraint>
    <constraint name="C2" arity="2" scope="k_1 k_2" reference="P0"><parameters>k_1 k_2</parameters></constraint>
  </constraints>
</instance>
<!-- written by cspsolve explain, sha256 a651a8bf18bd61a37a7942000cd4ddf6699c9b445bfa9a215ff3356706f4a974 -->
