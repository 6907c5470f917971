(* Case, alphabet and (* nested *) comments make no difference. *)
program Пример;  % nor does this
_const ДЕСЯТЬ = 12B; half = десять / 2; top = 4T;
_var counter: integer; bits: _set of 0:47;
_proced Привет;+
_proced Привет+
_(
  writeln('привет, мир')
_);
_begin
  counter := half; COUNTERPART := СОUNТЕ + 1; привет;
  _if (counter ≠ 5) & ¬(counter ≥ 7) | false _then writeln(counter:2, shift(top, 47):2);
  bits := [1:3] _mod [3, 4];
  _case card(bits) of 3: writeln('three') end;
  _select counter < 0: writeln('less'); counter = 6: writeln('six'); true: writeln('other') _end;
  (outer) _for counter _to 9 _do _if counter = 4 _then _exit outer;
  writeln(counter:2); halt; writeln('not reached')
_end. Text after the point is not read: { ' ?
