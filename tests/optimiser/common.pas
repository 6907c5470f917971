(* With nothing else. The last product is computed again, because A has changed. *)
_PROGRAM TEST;
_VAR P, Q: INTEGER;
_PROCEDURE SUBJECT(A, B: INTEGER);
_BEGIN
  P := A * B + 1;
  Q := A * B - 1;
  A := P;
  Q := Q + A * B
_END;
_BEGIN SUBJECT(3, 4); WRITELN(P, Q) _END.
