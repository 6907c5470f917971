(* With nothing else. I is small and not negative, and nothing is known of N. *)
_PROGRAM TEST;
_VAR SUM: INTEGER;
_PROCEDURE SUBJECT(N: INTEGER);
_VAR I: INTEGER;
_BEGIN
  _FOR I := 0 _TO 99 _DO _BEGIN
    SUM := SUM + I * I + 8 * I + I _DIV 4;
    SUM := SUM + I _DIV 10 + I _MOD 10 + N _MOD 10
  _END
_END;
_BEGIN SUBJECT(-13); WRITELN(SUM) _END.
