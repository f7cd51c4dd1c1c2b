CREATE TABLE imported_waypoint (
  place_id bigint PRIMARY KEY REFERENCES place ON DELETE CASCADE,
  source text NOT NULL,
  properties jsonb NOT NULL DEFAULT '{}' CHECK (jsonb_typeof(properties) = 'object')
);
COMMENT ON TABLE imported_waypoint IS 'Which import a waypoint came from, so that a repeated one can replace it.';
COMMENT ON COLUMN imported_waypoint.properties IS 'What the file said of it, such as its id and metadata.';

CREATE TABLE imported_link (
  link_id bigint PRIMARY KEY REFERENCES link ON DELETE CASCADE,
  floor_id bigint NOT NULL REFERENCES place ON DELETE CASCADE,
  source text NOT NULL,
  properties jsonb NOT NULL DEFAULT '{}' CHECK (jsonb_typeof(properties) = 'object')
);
CREATE INDEX ON imported_link (floor_id, source);
COMMENT ON TABLE imported_link IS 'Which import a lane, door or landing came from, so that a repeated one can replace it.';
COMMENT ON COLUMN imported_link.properties IS 'What the file said of it, such as its id and metadata.';
