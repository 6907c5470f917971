(*=== Letters are in ASCII order, and keep their case until they are printed. ===*)
program LetterCount(input, output);
type letter = 'a'..'z';
var count: array[letter] of integer; c: char; capitals, digit_sum, line_count: integer;
begin
  for c := 'a' to 'z' do count[c] := 0;
  capitals := 0; digit_sum := 0; line_count := 0;
  write('What is it? ');
  while not eof do begin
    while not eoln do begin
      read(c);
      case c of
        'A'..'Z': begin inc(capitals); inc(count[chr(ord(c) + 32)]) end;
        'a'..'z': inc(count[c]);
        '0', '1'..'9': digit_sum := digit_sum + ord(c) - ord('0');
      else
        write(c)
      end
    end;
    write('[', input^, ']'); readln; line_count := line_count + 1
  end;
  writeln;
  for c := 'a' to 'z' do if count[c] > 1 then write(c, count[c]:1, ' ');
  writeln(capitals:2, digit_sum:3, line_count:2, ord('A'):3, ' it''s #1 & $2 {@}')
end.
