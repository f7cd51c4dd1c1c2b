BEGIN;
SET search_path = errand, public;
SELECT no_plan();

SELECT add_sketch('row', 'A-B-C-D');
SELECT put_on_sketch('far', 'row', 'a'), put_on_sketch('near', 'row', 'C');
SELECT is(put_on_sketch('nobody', NULL), NULL);
SELECT throws_ok($$SELECT put_on_sketch('lost', 'row', 'z')$$, '42704');
SELECT is(request_landmark('row', NULL), NULL);
SELECT throws_ok($$SELECT request_landmark('row', 'x')$$, '42704', 'landmark "x" is not on sketch "row"');
SELECT throws_ok($$SELECT request_landmark('rwo', 'a')$$, '42704');
SELECT is(request_landmark('row', 'd', key => 'once'), request_landmark('row', 'D', key => 'once'));

SELECT open_session('far', mode => 'sketch', kinds => '{landmark}');
SELECT id AS task, token FROM claim_task('near', open_session('near', mode => 'sketch', kinds => '{landmark}')) \gset
SELECT is((SELECT robot FROM task_status), 'near', 'the robot that is fewest passages away gets the task');

SELECT throws_ok(format($$SELECT record_landmark('far', %s, %s, 'x')$$, :task, :token), 'ER001');
SELECT throws_ok(format($$SELECT record_landmark('near', %s, %s, 'x', '[{"landmark": "c", "heading": "up", "way": "open"}]')$$,
                        :task, :token), '23514');
SELECT record_landmark('near', :task, :token, 'X', '[{"landmark": "C", "heading": "east", "way": "open", "leads_to": "X"},
                                                     {"landmark": "X", "heading": "east", "way": "blocked"}]');
SELECT results_eq('SELECT landmark, way, leads_to, drawn FROM sketch_findings ORDER BY 1',
  $$VALUES ('c', 'open', 'x', 'd'), ('x', 'blocked', NULL, NULL)$$, 'findings stand beside what was drawn');
SELECT is(sketch_text('row'), E'A---B---C---D\n', 'which stays as it was');
SELECT isnt(request_landmark('row', 'x'), NULL, 'a landmark that a robot found can be asked for');

UPDATE finding SET seen_at = now() - interval '2 hours';
SELECT is((SELECT way FROM sketch_findings WHERE landmark = 'x'), 'open', 'a block does not last for ever');

SELECT * FROM finish();
ROLLBACK;
