(* Beyond 4,096 words a short address no longer reaches. *)
_PROGRAM FAR;
_TYPE WIDE = _RECORD PAD: _ARRAY [1..5000] _OF INTEGER; LAST: INTEGER _END;
_VAR A: WIDE; B: _ARRAY [-9000..-8990, 7000..7003] _OF INTEGER; I, J: INTEGER;
_PROCEDURE OUTER(_VAR W: WIDE);
_VAR C: WIDE; K: INTEGER;
  _PROCEDURE INNER;
  _BEGIN K := K + C.LAST + C.PAD[W.LAST] _END;
_BEGIN C := W; K := 1; INNER; W.LAST := K _END;
_BEGIN
  A.LAST := 4999; A.PAD[4999] := 7; OUTER(A); WRITELN(A.LAST);
  _FOR I := -9000 _TO -8990 _DO _FOR J := 7000 _TO 7003 _DO B[I, J] := I + J;
  I := -8995; J := 7002;
  WRITELN(B[I, J], (*=T-*) B[I, J], B[I + 1, J - 1] + B[-9000, J]);
  _FOR I := -1 _TO 7 _DO
    _CASE I _OF 0, 1: WRITE('A'); 2: WRITE('B'); 4: WRITE('C'); 5, 6: WRITE('D') _END
_END.
