_PROGRAM WRONG(F, G = 270001B 3); (* ERROR: TO 7 *)
_LABEL 1;
_VAR F, I: INTEGER; G: TEXT; R: _RECORD A, B: INTEGER _END; P: @INTEGER;
$INC ABSENT (* ERROR: БЛОК 0 *)
_BEGIN
  _BRANCH 1 _OF _GOTO 1 _END; (* ERROR: TO 10 *)
  1: R := [1, 2, 3]; (* ERROR: TO 1 *)
  CODE(ЖЖ5=); (* ERROR: - *)
  CODE(СЧ20000=); (* ERROR: - *)
  NEW(P; A); (* ERROR: NEW 18 *)
  PUTD(1, G); (* ERROR: PUTD 12 *)
  BIND(I); (* ERROR: BIND 2 *)
  I := 1 + CARD([1, ]) (* ERROR: МНОЖИТ 5 *)
_END.
