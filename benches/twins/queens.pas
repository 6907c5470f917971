(* The program of decks/queens.dub, respelled. *)
_program main;
_type
    bits = _set _of 0..47;
    node = _record key, hits: integer; left, right: link _end;
    link = @node;
_var
    found, sum, seed, nodes, rep, i: integer;
    keys, period, prime: integer;
    root: link;
    col: _array [0..11] _of integer;

_procedure insert(_var p: link; k: integer);
_begin
    _if p = _nil _then _begin
        new(p);
        p@.key := k; p@.hits := 1;
        p@.left := _nil; p@.right := _nil;
        nodes := nodes + 1
    _end
    _else _if k < p@.key _then insert(p@.left, k)
    _else _if k > p@.key _then insert(p@.right, k)
    _else p@.hits := p@.hits + 1
_end;

_procedure walk(p: link; depth: integer);
_begin
    _if p <> _nil _then _begin
        walk(p@.left, depth + 1);
        sum := (sum * 31 + p@.key * p@.hits + depth) _mod prime;
        walk(p@.right, depth + 1)
    _end
_end;

_procedure place(row, n: integer; cols, up, down: bits);
_var c, h: integer;
_begin
    _if row = n _then _begin
        found := found + 1;
        h := 0;
        _for c := 0 _to n - 1 _do h := (h * 13 + col[c]) _mod keys;
        insert(root, h)
    _end _else
        _for c := 0 _to n - 1 _do
            _if _not (c _in cols) _then
            _if _not ((row + c) _in up) _then
            _if _not ((row - c + n) _in down) _then _begin
                col[row] := c;
                place(row + 1, n, cols + [c], up + [row + c],
                      down + [row - c + n])
            _end
_end;

_begin
    keys := 997; period := 116640; prime := 1000003;
    root := _nil; sum := 0; nodes := 0; seed := 5;
    _for rep := 8 _to 11 _do _begin
        found := 0;
        place(0, rep, [], [], []);
        writeln(' queens', rep:3, found:8)
    _end;
    _for rep := 1 _to 40 _do _begin
        _for i := 1 _to 2000 _do _begin
            seed := (seed * 1021 + 24631) _mod period;
            insert(root, seed _mod keys)
        _end;
        walk(root, 0)
    _end;
    writeln(' tree', nodes:8, sum:10)
_end.
