_PROGRAM BAD;
_CONST
  A = 12345678901234;                 (* ERROR: СКАНЕР 0 *)
  B = 19B;                            (* ERROR: СКАНЕР 5 *)
  C = 1E19;                           (* ERROR: СКАНЕР 10 *)
  D = 'MORE THAN SIX';                (* ERROR: СКАНЕР 4 *)
  E := 1;                             (* ERROR: БЛОК 3 *)
_TYPE
  HUE = (RED, GREEN, RED);            (* ERROR: ТИП 2 *)
  ROW = _ARRAY [HUE] _OF REAL;        (* ERROR: ТИП 28 *)
  MANY = _SET _OF CHAR;               (* ERROR: ТИП 0 *)
  SPAN = 1.5..2;                      (* ERROR: ТИП 16 *)
  PAIR = _RECORD X, X: REAL _END;     (* ERROR: СПИСПЛ 1 *)
  HOLD = _RECORD F: TEXT _END;        (* ERROR: ТИП 20 *)
  TORN = _RECORD X REAL; Y: REAL _END; (* ERROR: СПИСПЛ 2 *)
  NODE = _RECORD NEXT: LINK _END;     (* ERROR: БЛОК 33 *)
_VAR
  COUNTER, COUNTED: INTEGER;          (* ERROR: БЛОК 16 *)
  V: VECTOR;                          (* ERROR: ТИП 19 *)
  W: _ARRAY 1..2 _OF REAL;            (* ERROR: ТИП 24 *)
_PROCEDURE P(R: PAIR);                (* ERROR: ФОРПАР 4 *)
_BEGIN _END;
_FUNCTION F: PAIR;                    (* ERROR: БЛОК 18 *)
_BEGIN _END;
_PROCEDURE Q;+                        (* ERROR: БЛОК 23 *)
_BEGIN
  V := W[E]
_END.
