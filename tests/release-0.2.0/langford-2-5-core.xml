<?xml version="1.0" encoding="UTF-8"?>
<instance>
  <presentation maxConstraintArity="2" format="XCSP 2.1" type="CSP"/>
  <domains nbDomains="1">
    <domain name="D0" nbValues="10">0..9</domain>
  </domains>
  <variables nbVariables="10">
    <variable name="x_0_0" domain="D0"/>
    <variable name="x_0_1" domain="D0"/>
    <variable name="x_0_2" domain="D0"/>
    <variable name="x_0_3" domain="D0"/>
    <variable name="x_0_4" domain="D0"/>
    <variable name="x_1_0" domain="D0"/>
    <variable name="x_1_1" domain="D0"/>
    <variable name="x_1_2" domain="D0"/>
    <variable name="x_1_3" domain="D0"/>
    <variable name="x_1_4" domain="D0"/>
  </variables>
  <predicates nbPredicates="6">
    <predicate name="P0">
      <parameters>int X0 int X1</parameters>
      <expression><functional>eq(X0,add(X1,2))</functional></expression>
    </predicate>
    <predicate name="P1">
      <parameters>int X0 int X1</parameters>
      <expression><functional>eq(X0,add(X1,3))</functional></expression>
    </predicate>
    <predicate name="P2">
      <parameters>int X0 int X1</parameters>
      <expression><functional>eq(X0,add(X1,4))</functional></expression>
    </predicate>
    <predicate name="P3">
      <parameters>int X0 int X1</parameters>
      <expression><functional>eq(X0,add(X1,5))</functional></expression>
    </predicate>
    <predicate name="P4">
      <parameters>int X0 int X1</parameters>
      <expression><functional>eq(X0,add(X1,6))</functional></expression>
    </predicate>
    <predicate name="P5">
      <parameters>int X0 int X1</parameters>
      <expression><functional>ne(X0,X1)</functional></expression>
    </predicate>
  </predicates>
  <constraints nbConstraints="41">
    <constraint name="C0" arity="2" scope="x_1_0 x_0_0" reference="P0"><parameters>x_1_0 x_0_0</parameters></constraint>
    <constraint name="C1" arity="2" scope="x_1_1 x_0_1" reference="P1"><parameters>x_1_1 x_0_1</parameters></constraint>
    <constraint name="C2" arity="2" scope="x_1_2 x_0_2" reference="P2"><parameters>x_1_2 x_0_2</parameters></constraint>
    <constraint name="C3" arity="2" scope="x_1_3 x_0_3" reference="P3"><parameters>x_1_3 x_0_3</parameters></constraint>
    <constraint name="C4" arity="2" scope="x_1_4 x_0_4" reference="P4"><parameters>x_1_4 x_0_4</parameters></constraint>
    <constraint name="C5" arity="2" scope="x_0_0 x_0_1" reference="P5"><parameters>x_0_0 x_0_1</parameters></constraint>
    <constraint name="C6" arity="2" scope="x_0_0 x_0_2" reference="P5"><parameters>x_0_0 x_0_2</parameters></constraint>
    <constraint name="C7" arity="2" scope="x_0_0 x_0_3" reference="P5"><parameters>x_0_0 x_0_3</parameters></constraint>
    <constraint name="C8" arity="2" scope="x_0_0 x_0_4" reference="P5"><parameters>x_0_0 x_0_4</parameters></constraint>
    <constraint name="C9" arity="2" scope="x_0_0 x_1_1" reference="P5"><parameters>x_0_0 x_1_1</parameters></constraint>
    <constraint name="C10" arity="2" scope="x_0_0 x_1_2" reference="P5"><parameters>x_0_0 x_1_2</parameters></constraint>
    <constraint name="C11" arity="2" scope="x_0_0 x_1_3" reference="P5"><parameters>x_0_0 x_1_3</parameters></constraint>
    <constraint name="C12" arity="2" scope="x_0_0 x_1_4" reference="P5"><parameters>x_0_0 x_1_4</parameters></constraint>
    <constraint name="C13" arity="2" scope="x_0_1 x_0_2" reference="P5"><parameters>x_0_1 x_0_2</parameters></constraint>
    <constraint name="C14" arity="2" scope="x_0_1 x_0_3" reference="P5"><parameters>x_0_1 x_0_3</parameters></constraint>
    <constraint name="C15" arity="2" scope="x_0_1 x_0_4" reference="P5"><parameters>x_0_1 x_0_4</parameters></constraint>
    <constraint name="C16" arity="2" scope="x_0_1 x_1_0" reference="P5"><parameters>x_0_1 x_1_0</parameters></constraint>
    <constraint name="C17" arity="2" scope="x_0_1 x_1_2" reference="P5"><parameters>x_0_1 x_1_2</parameters></constraint>
    <constraint name="C18" arity="2" scope="x_0_1 x_1_3" reference="P5"><parameters>x_0_1 x_1_3</parameters></constraint>
    <constraint name="C19" arity="2" scope="x_0_1 x_1_4" reference="P5"><parameters>x_0_1 x_1_4</parameters></constraint>
    <constraint name="C20" arity="2" scope="x_0_2 x_0_3" reference="P5"><parameters>x_0_2 x_0_3</parameters></constraint>
    <constraint name="C21" arity="2" scope="x_0_2 x_0_4" reference="P5"><parameters>x_0_2 x_0_4</parameters></constraint>
    <constraint name="C22" arity="2" scope="x_0_2 x_1_0" reference="P5"><parameters>x_0_2 x_1_0</parameters></constraint>
    <constraint name="C23" arity="2" scope="x_0_2 x_1_1" reference="P5"><parameters>x_0_2 x_1_1</parameters></constraint>
    <constraint name="C24" arity="2" scope="x_0_2 x_1_3" reference="P5"><parameters>x_0_2 x_1_3</parameters></constraint>
    <constraint name="C25" arity="2" scope="x_0_3 x_0_4" reference="P5"><parameters>x_0_3 x_0_4</parameters></constraint>
    <constraint name="C26" arity="2" scope="x_0_3 x_1_0" reference="P5"><parameters>x_0_3 x_1_0</parameters></constraint>
    <constraint name="C27" arity="2" scope="x_0_3 x_1_1" reference="P5"><parameters>x_0_3 x_1_1</parameters></constraint>
    <constraint name="C28" arity="2" scope="x_0_3 x_1_2" reference="P5"><parameters>x_0_3 x_1_2</parameters></constraint>
    <constraint name="C29" arity="2" scope="x_0_4 x_1_0" reference="P5"><parameters>x_0_4 x_1_0</parameters></constraint>
    <constraint name="C30" arity="2" scope="x_0_4 x_1_1" reference="P5"><parameters>x_0_4 x_1_1</parameters></constraint>
    <constraint name="C31" arity="2" scope="x_1_0 x_1_1" reference="P5"><parameters>x_1_0 x_1_1</parameters></constraint>
    <constraint name="C32" arity="2" scope="x_1_0 x_1_2" reference="P5"><parameters>x_1_0 x_1_2</parameters></constraint>
    <constraint name="C33" arity="2" scope="x_1_0 x_1_3" reference="P5"><parameters>x_1_0 x_1_3</parameters></constraint>
    <constraint name="C34" arity="2" scope="x_1_0 x_1_4" reference="P5"><parameters>x_1_0 x_1_4</parameters></constraint>
    <constraint name="C35" arity="2" scope="x_1_1 x_1_2" reference="P5"><parameters>x_1_1 x_1_2</parameters></constraint>
    <constraint name="C36" arity="2" scope="x_1_1 x_1_3" reference="P5"><parameters>x_1_1 x_1_3</parameters></constraint>
    <constraint name="C37" arity="2" scope="x_1_1 x_1_4" reference="P5"><parameters>x_1_1 x_1_4</parameters></constraint>
    <constraint name="C38" arity="2" scope="x_1_2 x_1_3" reference="P5"><parameters>x_1_2 x_1_3</parameters></constraint>
    <constraint name="C39" arity="2" scope="x_1_2 x_1_4" reference="P5"><parameters>x_1_2 x_1_4</parameters></constraint>
    <constraint name="C40" arity="2" scope="x_1_3 x_1_4" reference="P5"><parameters>x_1_3 x_1_4</parameters></constraint>
  </constraints>
</instance>
<!-- written by cspsolve explain, sha256 9085aedda8f7a89e9846bdd40b643f37d0b65084a6660381e2dcee9e82514f13 -->
