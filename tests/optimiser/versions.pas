(* With jumps. The second call takes the original loop, and faults in its last turn. *)
_PROGRAM TEST;
_VAR A: _ARRAY [1..50] _OF INTEGER;
_PROCEDURE SUBJECT(FIRST, LAST: INTEGER);
_VAR I: INTEGER;
_BEGIN
  _FOR I := FIRST _TO LAST _DO
    A[I + 1] := A[I] + I
_END;
_BEGIN SUBJECT(1, 49); WRITELN(A[50]); SUBJECT(48, 50) _END.
