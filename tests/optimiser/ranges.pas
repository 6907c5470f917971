(* With flatten. The first loop needs no check, and the second only that of the upper bound. *)
_PROGRAM TEST;
_TYPE LINK = @NODE; NODE = _RECORD KEY, HITS: INTEGER _END;
_VAR A: _ARRAY [1..10] _OF INTEGER; Q: LINK;
_PROCEDURE SUBJECT(N: INTEGER; P: LINK);
_VAR I: INTEGER;
_BEGIN
  _FOR I := 1 _TO 9 _DO A[I + 1] := I;
  _FOR I := 1 _TO N _DO A[I] := A[I] + 1;
  P@.KEY := 1; P@.HITS := 2
_END;
_BEGIN NEW(Q); SUBJECT(10, Q); WRITELN(A[10], Q@.HITS) _END.
