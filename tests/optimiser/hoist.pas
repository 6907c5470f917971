(* With jumps rotate. A product of reals can overflow, so only the first moves. *)
_PROGRAM TEST;
_VAR SUM: INTEGER; X: REAL;
_PROCEDURE SUBJECT(N: INTEGER; H: REAL);
_VAR I: INTEGER;
_BEGIN
  _FOR I := 1 _TO N - 1 _DO _BEGIN
    X := X + H * H;
    _IF I > 2 _THEN _BEGIN SUM := SUM + 3 * N; X := X + H * 2 _END
  _END
_END;
_BEGIN SUBJECT(9, 0.5); WRITELN(SUM, X) _END.
