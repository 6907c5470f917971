(* ---- The heap ---- *)

_PROCEDURE HEAPAT(ADDRESS, SIZE, NONE: INTEGER);
_BEGIN BOTTOM := ADDRESS; TOP := ADDRESS; LIMIT := ADDRESS + SIZE; NOTHING := NONE _END;

_PROCEDURE UNLINK(BEFORE, P: HOLE);
_BEGIN INS(BEFORE@, P@, 0, 15) _END;

(* A hole of the right size is used first, then new words, and last a part of a larger hole.
   Once new words have been refused, there are none until ROLLUP. *)
_FUNCTION ALLOCATE(SIZE: INTEGER): INTEGER;
_VAR BEFORE, P, LARGER: HOLE;
_BEGIN
  _IF SIZE < 1 _THEN SIZE := 1;
  BEFORE := REF(HOLES); P := HOLES; LARGER := 0;
  _WHILE P <> 0 _DO _BEGIN
    _IF SHIFT(P@, 15) = SIZE _THEN _BEGIN UNLINK(BEFORE, P); ALLOCATE := P; EXIT _END;
    _IF (SHIFT(P@, 15) > SIZE) _AND (P + SHIFT(P@, 15) - SIZE <> NOTHING) _THEN LARGER := P;
    BEFORE := P; P := SEL(P@, 0, 15)
  _END;
  (* NIL is an address, at which no variable may start. *)
  _IF TOP = NOTHING _THEN TOP := TOP + 1;
  FULL := FULL _OR (SIZE > LIMIT - TOP);
  _IF _NOT FULL _THEN _BEGIN ALLOCATE := TOP; TOP := TOP + SIZE _END
  _ELSE _IF LARGER = 0 _THEN ALLOCATE := NOTHING
  _ELSE _BEGIN
    LARGER@ := LARGER@ - SHIFT(SIZE, -15); ALLOCATE := LARGER + SHIFT(LARGER@, 15)
  _END
_END;

_PROCEDURE RELEASE(P: HOLE; SIZE: INTEGER);
_BEGIN
  (* In 1988 NEW never looked at what had been disposed of. *)
  _IF LATE _THEN EXIT;
  _IF (P = NOTHING) _OR (P < BOTTOM) _OR (P >= TOP) _OR (P = HOLES) _THEN
    FAULT('DISPOSE of a pointer that has no variable');
  _IF SIZE < 1 _THEN SIZE := 1;
  P@ := SHIFT(SIZE, -15) _OR HOLES; HOLES := P
_END;

(* Holes are forgotten, so that whatever is made after the mark lies above it. *)
_FUNCTION MARK: INTEGER;
_BEGIN HOLES := 0; MARK := TOP _END;

_PROCEDURE CUTBACK(PLACE: INTEGER);
_BEGIN
  _IF (PLACE < BOTTOM) _OR (PLACE > TOP) _THEN FAULT('ROLLUP of a pointer that SETUP has not set');
  TOP := PLACE; HOLES := 0; FULL := FALSE
_END;
