CALL _append_arguments('plan_fetch(text, text, text)', 'avoid geometry DEFAULT NULL');
CALL _append_arguments('plan_goto(text, text, geometry)', 'avoid geometry DEFAULT NULL');
CALL _append_arguments('plan_search(text, text[], integer)', NULL, 'place_id bigint, floor_id bigint');
CALL _append_arguments('_plan_fetch(bigint, bigint[], bigint)', 'avoid geometry DEFAULT NULL, by_tags boolean DEFAULT false');
CALL _append_arguments('_why_not(bigint, bigint[], bigint)', 'avoid geometry DEFAULT NULL, by_tags boolean DEFAULT false');
CALL _append_arguments('_plan_goto(bigint, bigint, geometry)', 'avoid geometry DEFAULT NULL, by_tags boolean DEFAULT false');
CALL _append_arguments('_why_not_goto(bigint, bigint, geometry)', 'avoid geometry DEFAULT NULL, by_tags boolean DEFAULT false');

DROP FUNCTION IF EXISTS _surroundings, _tiles_meeting, _plan_trip, _plan_trip_avoiding, _drives_by_tags, _tag_trip,
  _plan_search, _searches_by_tags, _route_near;
