ALTER TABLE link
  ADD speed_limit float8 CONSTRAINT link_speed_limit_is_positive CHECK (speed_limit > 0 AND speed_limit <= 1e3),
  ADD orientation text CONSTRAINT link_orientation_is_forward_or_backward CHECK (orientation IN ('forward', 'backward'));
COMMENT ON COLUMN link.speed_limit IS 'For a lane: the speed that robots keep below on it.';
COMMENT ON COLUMN link.orientation IS 'For a lane: whether a robot that goes from a to b drives forward or backward.';

CREATE TABLE spot (
  place_id bigint PRIMARY KEY REFERENCES place ON DELETE CASCADE,
  kind text NOT NULL CONSTRAINT spot_kind_is_charger_or_parking CHECK (kind IN ('charger', 'parking')),
  yaw float8 CONSTRAINT spot_yaw_is_finite CHECK (abs(yaw) <= 1e9)
);
COMMENT ON TABLE spot IS 'A waypoint at which one robot charges or parks.';
COMMENT ON COLUMN spot.yaw IS 'The heading that a robot has there, if it matters.';
