(* With statics. The constant comes from the caller, and reals are not folded. *)
_PROGRAM TEST;
_VAR A: _ARRAY [1..9] _OF INTEGER; WIDTH: INTEGER; X: REAL;
_PROCEDURE SUBJECT(N: INTEGER);
_VAR AREA: INTEGER;
_BEGIN
  AREA := N * WIDTH;
  _IF AREA > 20 _THEN A[1] := AREA _ELSE A[2] := AREA;
  X := AREA / 7
_END;
_BEGIN WIDTH := 4; SUBJECT(6); WRITELN(A[1], X) _END.
