BEGIN;
SET search_path = errand, public;
SELECT no_plan();

SELECT add_sketch('paper', E'7---9---1\n    |\n    3-------5');
SELECT results_eq($$SELECT * FROM plan_sketch_route('paper', '7', '5')$$,
  $$VALUES (1, '7', 'east', NULL), (2, '9', 'south', 'right'), (3, '3', 'east', 'left'), (4, '5', NULL, NULL)$$,
  'the paper''s route, with headings and turns');
SELECT results_eq($$SELECT turn FROM plan_sketch_route('paper', '1', '7')$$,
  $$VALUES (NULL), ('straight'), (NULL)$$, 'no turn on the way through');
SELECT results_eq($$SELECT * FROM plan_sketch_route('paper', '9', '９')$$,
  $$VALUES (1, '9', NULL::text, NULL::text)$$, 'start equal to goal, in another width');
SELECT is_empty($$SELECT * FROM plan_sketch_route('paper', NULL, '5')$$);
SELECT is(add_sketch('nothing', NULL), NULL);
SELECT throws_ok($$SELECT plan_sketch_route('papre', '7', '5')$$, '42704', 'sketch "papre" does not exist');
SELECT throws_ok($$SELECT plan_sketch_route('paper', '7', '')$$, '42704', 'landmark "" is not on sketch "paper"');
SELECT throws_ok($$SELECT plan_sketch_route('paper', '7', repeat('x', 100000))$$, '54000');

SELECT add_sketch('parts', E'A east b\n受付 south Кухня');
SELECT results_eq($$SELECT landmark FROM plan_sketch_route('parts', 'B', 'a')$$, $$VALUES ('b'), ('A')$$,
  'ids match in any case and come back as drawn');
SELECT is_empty($$SELECT * FROM plan_sketch_route('parts', 'a', 'КУХНЯ')$$, 'no way gives no rows');

SELECT throws_ok($$SELECT add_sketch('bad', E'a-b\n  |')$$, '22023',
  'line 2, column 3: dangling line: it has no landmark at its south end');
SELECT throws_ok($$SELECT add_sketch('bad', '')$$, '22023');
SELECT throws_ok($$SELECT add_sketch('bad', repeat('a', 2000000))$$, '54000');
SELECT throws_ok($$SELECT add_sketch('paper', 'a-b')$$, '23505', 'sketch "paper" already exists');

SELECT is(sketch_text('paper'), E'7---9---1\n    |\n    3-------5\n');

SELECT add_place('<b>Store & co</b>', 'room', NULL);
SELECT tie_landmark('paper', '5', '<b>Store & co</b>');
SELECT is((xpath('//*[@class="caption"]/text()', draw_sketch('paper')::xml))[1]::text,
  '&lt;b&gt;Store &amp; co&lt;/b&gt;', 'a place''s name stays text in the picture');
SELECT is(cardinality(xpath('//*[@class="passage"]', draw_sketch('paper')::xml)), 4);
SELECT is(regexp_count((xpath('//*[@class="route"]/@points', draw_sketch('paper', '7', '5')::xml))[1]::text, ','), 4);

SELECT is(add_sketch('paper', E'7---5\n|\nC', replace => true), _sketch_id('paper'), 'drawing anew keeps the id');
SELECT is(sketch_text('paper'), E'7---5\n|\nC\n');
SELECT is((SELECT count(*) FROM landmark_place), 1::bigint, 'and the ties of landmarks that stay');

INSERT INTO landmark (sketch_id, name) VALUES (_sketch_id('paper'), 'd');
INSERT INTO passage VALUES (_sketch_id('paper'), _landmark_id('paper', 'c'), 'east', _landmark_id('paper', 'd'));
SELECT results_eq($$SELECT landmark FROM plan_sketch_route('paper', '5', 'D')$$,
  $$VALUES ('5'), ('7'), ('C'), ('d')$$, 'plain rows are as good as a drawing');
SELECT throws_ok($$INSERT INTO landmark (sketch_id, name) VALUES (_sketch_id('paper'), 'Ｄ')$$, '23505');
SELECT throws_ok($$INSERT INTO landmark (sketch_id, name) VALUES (_sketch_id('paper'), 'two words')$$, '23514');
SELECT throws_ok(
  $$INSERT INTO passage VALUES (_sketch_id('paper'), _landmark_id('paper', '7'), 'east', _landmark_id('paper', 'd'))$$,
  '23505');
INSERT INTO passage VALUES (_sketch_id('paper'), _landmark_id('paper', '5'), 'east', _landmark_id('paper', 'c'));
SELECT throws_ok($$SELECT draw_sketch('paper')$$, 'XX001', 'the sketch''s passages contradict each other');

SELECT * FROM finish();
ROLLBACK;
