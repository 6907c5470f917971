(* With jumps. The second loop is sure of its first turn. *)
_PROGRAM TEST;
_VAR G: INTEGER;
_PROCEDURE SUBJECT(N: INTEGER);
_BEGIN
  _WHILE N > 0 _DO N := N - 3;
  _FOR N := 1 _TO 9 _DO G := G + N
_END;
_BEGIN SUBJECT(20); WRITELN(G) _END.
