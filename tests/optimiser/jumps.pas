(* With nothing else. *)
_PROGRAM TEST;
_VAR G: INTEGER;
_PROCEDURE SUBJECT(N: INTEGER);
_LABEL 1, 2;
_BEGIN
  _IF N > 0 _THEN _GOTO 1;
  G := 1;
  1: _GOTO 2;
  G := 2;
  2: G := G + 3
_END;
_BEGIN SUBJECT(1); WRITELN(G) _END.
