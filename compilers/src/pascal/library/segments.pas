(* ---- Segments. One starts with the routine that makes its exports known. ---- *)

(* Files start above the segments. *)
_PROCEDURE RESERVE(DRUMWORDS: INTEGER);
_BEGIN TAKEN := DRUMWORDS _DIV SECTOR _END;

(* The segment was made for the words from START to STOP, and its relocations go on to LAST. *)
_PROCEDURE INSTALL(ONDRUM, START, STOP, LAST, ADDRESS, FLOOR: INTEGER);
_VAR STAGING, CORE: @WORDS; I, WORD, PLACE: INTEGER;
_BEGIN
  _IF ADDRESS < FLOOR _THEN FAULT('the segment would overwrite the program or its stack');
  _IF ADDRESS + STOP - START > STAGE - 128 _THEN FAULT('the segment does not fit above this address');
  _IF DEPTH = 16 _THEN FAULT('16 segments are loaded already');
  STAGING := STAGE; CORE := ADDRESS;
  _FOR I := 0 _TO LAST - START - 1 _DO _BEGIN
    _IF I _MOD SECTOR = 0 _THEN MOVE((ONDRUM + I) _DIV SECTOR, TOMEMORY);
    WORD := STAGING@[I _MOD SECTOR];
    _IF I < STOP - START _THEN CORE@[I] := WORD
    _ELSE _BEGIN
      PLACE := 24 - 24 * (WORD _MOD 2); WORD := WORD _DIV 2 - START;
      INS(CORE@[WORD], SEL(CORE@[WORD], PLACE, 15) + ADDRESS - START, PLACE, 15)
    _END
  _END;
  DEPTH := DEPTH + 1; LOADED[DEPTH].ORIGIN := ADDRESS; LOADED[DEPTH].BEYOND := ADDRESS + STOP - START;
  ENTER(ADDRESS)
_END;

(* Once all links are cleared, the other segments make theirs again. Gives the new top of the stack. *)
_FUNCTION UNLOAD(STACK: INTEGER): INTEGER;
_VAR I: INTEGER;
_BEGIN
  _IF DEPTH = 0 _THEN FAULT('no segment is loaded');
  _IF LOADED[DEPTH].BEYOND = STACK _THEN UNLOAD := LOADED[DEPTH].ORIGIN _ELSE UNLOAD := STACK;
  DEPTH := DEPTH - 1;
  _FOR I := 1 _TO DEPTH _DO ENTER(LOADED[I].ORIGIN)
_END;

(* ---- Stand-ins for routines that the compiler of 1988 calls from CODE ---- *)

(* Z0 hands OUTPUT to the assembler. Here it is printed, by a table of 256 codes. *)
_PROCEDURE HANDOVER(_VAR TABLE: WORDS);
_BEGIN
  REWIND(HELD@);
  _WHILE _NOT HELD@.HEAD.ENDED _DO _BEGIN SHOW(BYTE(TABLE, HELD@.HEAD.VIEW@[0])); RECALL(HELD@) _END;
  EMPTY(HELD@)
_END;

(* СТХТ shows where the reader stands. *)
_PROCEDURE CONTEXT;
_VAR I: INTEGER;
_BEGIN
  _FOR I := 0 _TO NEXT - 1 _DO EMIT(PRINTER, BYTE(CARD, I));
  ENDLINE(PRINTER)
_END;
