_PROGRAM FAULTY;
_VAR ROW: _ARRAY [1..8] _OF INTEGER; I: INTEGER;
_PROCEDURE SKIP; _BEGIN I := I + 3 _END;
_BEGIN
  WRITE('BEFORE');
  _FOR I := 1 _TO 8 _DO ROW[I] := I;
  _FOR I := 2 _TO 8 _DO _BEGIN SKIP; ROW[I] := 0 _END (* FAULT: the subscript is outside 1..8 *)
_END.
