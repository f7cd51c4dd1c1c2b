CREATE TYPE plan_step AS (
  seq integer,
  action text,
  floor text,
  place text,
  geom geometry,
  agg_cost float8,
  target geometry,
  link bigint,
  object_tag text,
  place_id bigint,
  floor_id bigint,
  object_id bigint
);
COMMENT ON TYPE plan_step IS 'A row of a plan. geom is the way of a move, or else where the robot stands; target is where the object lies; link is the one that a move ends at or a ride arrives by.';
