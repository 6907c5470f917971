(* Sorts a row by exchanges. One line is wrong, and docs/workbench.md finds it. *)
_PROGRAM SORT;
_VAR ROW: _ARRAY [1..6] _OF INTEGER; I, J, SPARE: INTEGER;

_PROCEDURE SWAP(_VAR A, B: INTEGER);
_BEGIN
  _IF SPARE = 0 _THEN SPARE := A;
  A := B;
  B := SPARE
_END;

_BEGIN
  _FOR I _TO 6 _DO ROW[I] := I * 5 _MOD 7;
  _FOR I _TO 5 _DO
    _FOR J := I + 1 _TO 6 _DO
      _IF ROW[J] < ROW[I] _THEN SWAP(ROW[I], ROW[J]);
  _FOR I _TO 6 _DO WRITE(ROW[I]:2);
  WRITELN
_END.
