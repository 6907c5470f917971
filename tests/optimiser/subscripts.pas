(* With nothing else. The check of J stays behind the division, which may fault first. *)
_PROGRAM TEST;
_VAR A: _ARRAY [1..9] _OF INTEGER;
_PROCEDURE SUBJECT(I, J: INTEGER);
_BEGIN
  A[I] := A[J] + 1;
  A[I] := 8 _DIV I + A[J]
_END;
_BEGIN SUBJECT(2, 3); WRITELN(A[2]) _END.
