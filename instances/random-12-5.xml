<?xml version="1.0" encoding="UTF-8"?>
<instance>
  <presentation maxConstraintArity="2" format="XCSP 2.1" type="CSP"/>
  <domains nbDomains="1">
    <domain name="D0" nbValues="5">0..4</domain>
  </domains>
  <variables nbVariables="12">
    <variable name="x_0" domain="D0"/>
    <variable name="x_1" domain="D0"/>
    <variable name="x_2" domain="D0"/>
    <variable name="x_3" domain="D0"/>
    <variable name="x_4" domain="D0"/>
    <variable name="x_5" domain="D0"/>
    <variable name="x_6" domain="D0"/>
    <variable name="x_7" domain="D0"/>
    <variable name="x_8" domain="D0"/>
    <variable name="x_9" domain="D0"/>
    <variable name="x_10" domain="D0"/>
    <variable name="x_11" domain="D0"/>
  </variables>
  <relations nbRelations="26">
    <relation name="R0" arity="2" nbTuples="7" semantics="conflicts">2 0|2 1|2 2|2 3|2 4|3 1|3 2</relation>
    <relation name="R1" arity="2" nbTuples="7" semantics="conflicts">1 4|2 0|2 2|3 0|3 3|4 1|4 2</relation>
    <relation name="R2" arity="2" nbTuples="7" semantics="conflicts">0 3|1 0|1 1|2 1|3 0|4 0|4 1</relation>
    <relation name="R3" arity="2" nbTuples="7" semantics="conflicts">0 3|1 3|2 1|2 2|3 0|3 2|4 0</relation>
    <relation name="R4" arity="2" nbTuples="7" semantics="conflicts">0 1|0 3|1 0|2 2|3 3|3 4|4 3</relation>
    <relation name="R5" arity="2" nbTuples="7" semantics="conflicts">0 1|1 1|1 4|2 1|3 1|3 3|4 0</relation>
    <relation name="R6" arity="2" nbTuples="7" semantics="conflicts">1 0|1 1|1 2|2 1|2 2|2 4|4 0</relation>
    <relation name="R7" arity="2" nbTuples="7" semantics="conflicts">0 1|1 4|2 0|2 3|3 1|3 2|4 0</relation>
    <relation name="R8" arity="2" nbTuples="7" semantics="conflicts">1 0|1 3|3 0|3 1|3 3|4 0|4 2</relation>
    <relation name="R9" arity="2" nbTuples="7" semantics="conflicts">0 1|0 2|2 1|2 3|3 3|4 0|4 1</relation>
    <relation name="R10" arity="2" nbTuples="7" semantics="conflicts">0 1|0 3|0 4|1 3|1 4|2 0|4 2</relation>
    <relation name="R11" arity="2" nbTuples="7" semantics="conflicts">1 0|1 3|1 4|2 0|3 2|4 2|4 3</relation>
    <relation name="R12" arity="2" nbTuples="7" semantics="conflicts">0 2|1 0|1 1|1 2|1 3|3 0|3 4</relation>
    <relation name="R13" arity="2" nbTuples="7" semantics="conflicts">2 0|2 1|2 2|2 4|3 0|3 1|3 3</relation>
    <relation name="R14" arity="2" nbTuples="7" semantics="conflicts">0 2|2 2|3 3|3 4|4 0|4 2|4 4</relation>
    <relation name="R15" arity="2" nbTuples="7" semantics="conflicts">0 1|0 2|0 3|0 4|3 2|4 2|4 4</relation>
    <relation name="R16" arity="2" nbTuples="7" semantics="conflicts">0 2|0 4|1 1|2 2|3 0|4 1|4 2</relation>
    <relation name="R17" arity="2" nbTuples="7" semantics="conflicts">0 1|1 1|1 2|1 3|2 1|2 3|4 2</relation>
    <relation name="R18" arity="2" nbTuples="7" semantics="conflicts">1 0|1 3|1 4|3 2|3 3|4 2|4 3</relation>
    <relation name="R19" arity="2" nbTuples="7" semantics="conflicts">0 0|0 2|0 4|1 3|2 0|3 1|4 0</relation>
    <relation name="R20" arity="2" nbTuples="7" semantics="conflicts">0 2|0 3|1 0|2 1|3 1|3 2|4 4</relation>
    <relation name="R21" arity="2" nbTuples="7" semantics="conflicts">0 1|1 3|2 0|2 4|3 1|4 1|4 3</relation>
    <relation name="R22" arity="2" nbTuples="7" semantics="conflicts">0 3|0 4|1 4|2 2|2 4|3 1|4 4</relation>
    <relation name="R23" arity="2" nbTuples="7" semantics="conflicts">1 0|1 1|2 0|2 4|3 2|3 3|4 0</relation>
    <relation name="R24" arity="2" nbTuples="7" semantics="conflicts">0 2|1 3|2 0|2 1|2 4|3 4|4 1</relation>
    <relation name="R25" arity="2" nbTuples="7" semantics="conflicts">0 4|1 2|1 4|2 2|2 4|4 3|4 4</relation>
  </relations>
  <constraints nbConstraints="26">
    <constraint name="C0" arity="2" scope="x_0 x_3" reference="R0"/>
    <constraint name="C1" arity="2" scope="x_0 x_5" reference="R1"/>
    <constraint name="C2" arity="2" scope="x_0 x_7" reference="R2"/>
    <constraint name="C3" arity="2" scope="x_0 x_9" reference="R3"/>
    <constraint name="C4" arity="2" scope="x_0 x_11" reference="R4"/>
    <constraint name="C5" arity="2" scope="x_1 x_2" reference="R5"/>
    <constraint name="C6" arity="2" scope="x_1 x_10" reference="R6"/>
    <constraint name="C7" arity="2" scope="x_2 x_6" reference="R7"/>
    <constraint name="C8" arity="2" scope="x_2 x_9" reference="R8"/>
    <constraint name="C9" arity="2" scope="x_2 x_10" reference="R9"/>
    <constraint name="C10" arity="2" scope="x_2 x_11" reference="R10"/>
    <constraint name="C11" arity="2" scope="x_3 x_7" reference="R11"/>
    <constraint name="C12" arity="2" scope="x_3 x_10" reference="R12"/>
    <constraint name="C13" arity="2" scope="x_4 x_6" reference="R13"/>
    <constraint name="C14" arity="2" scope="x_4 x_9" reference="R14"/>
    <constraint name="C15" arity="2" scope="x_4 x_11" reference="R15"/>
    <constraint name="C16" arity="2" scope="x_5 x_7" reference="R16"/>
    <constraint name="C17" arity="2" scope="x_5 x_8" reference="R17"/>
    <constraint name="C18" arity="2" scope="x_5 x_9" reference="R18"/>
    <constraint name="C19" arity="2" scope="x_5 x_11" reference="R19"/>
    <constraint name="C20" arity="2" scope="x_6 x_7" reference="R20"/>
    <constraint name="C21" arity="2" scope="x_6 x_8" reference="R21"/>
    <constraint name="C22" arity="2" scope="x_7 x_9" reference="R22"/>
    <constraint name="C23" arity="2" scope="x_7 x_10" reference="R23"/>
    <constraint name="C24" arity="2" scope="x_8 x_10" reference="R24"/>
    <constraint name="C25" arity="2" scope="x_8 x_11" reference="R25"/>
  </constraints>
</instance>
