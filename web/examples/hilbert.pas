(* Draws Hilbert's curve on the Calcomp plotter,
   which moves its pen by one step at a time. *)
_PROGRAM HILBERT;
_CONST ORDER = 5; SIDE = 12;
_VAR STEP: _ARRAY [0..3] _OF INTEGER; HEADING, LINES, COMMAND: INTEGER;

_PROCEDURE ADVANCE;
_VAR I: INTEGER;
_BEGIN
  (* The assignment leaves the command in the accumulator,
     where extracode 57 takes it. *)
  _FOR I _TO SIDE _DO _BEGIN COMMAND := STEP[HEADING]; CODE(Э0572=,) _END;
  LINES := LINES + 1
_END;

_PROCEDURE TURN(QUARTERS: INTEGER);
_BEGIN HEADING := (HEADING + QUARTERS + 4) _MOD 4 _END;

_PROCEDURE CURVE(DEPTH, LEFT: INTEGER);
_BEGIN
  _IF DEPTH > 0 _THEN _BEGIN
    TURN(LEFT); CURVE(DEPTH - 1, -LEFT); ADVANCE;
    TURN(-LEFT); CURVE(DEPTH - 1, LEFT); ADVANCE; CURVE(DEPTH - 1, LEFT);
    TURN(-LEFT); ADVANCE; CURVE(DEPTH - 1, -LEFT); TURN(LEFT)
  _END
_END;

_BEGIN
  (* These are the steps to the east, the north, the west and the south. *)
  STEP[0] := 2B; STEP[1] := 20B; STEP[2] := 1B; STEP[3] := 40B;
  HEADING := 0; LINES := 0;
  CURVE(ORDER, 1);
  WRITELN('A CURVE OF ORDER ', ORDER:1, ' HAS ', LINES:1, ' LINES')
_END.
