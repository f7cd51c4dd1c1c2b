ALTER TABLE sketch_robot
  ADD held text[] NOT NULL DEFAULT '{}',
  ADD wanted text[] NOT NULL DEFAULT '{}',
  ADD precedence bigint NOT NULL DEFAULT 9223372036854775807;
COMMENT ON COLUMN sketch_robot.held IS 'The landmarks that it may drive to, while its lease holds.';
COMMENT ON COLUMN sketch_robot.wanted IS 'The landmarks that it is waiting for.';

DROP FUNCTION IF EXISTS _tag_solids;
