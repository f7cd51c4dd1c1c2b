CREATE TABLE room_origin (
  place_id bigint NOT NULL REFERENCES place ON DELETE CASCADE,
  source text NOT NULL CONSTRAINT room_source_is_found_or_given CHECK (source IN ('found', 'given')),
  name text NOT NULL,
  digest bytea NOT NULL,
  PRIMARY KEY (place_id, source, name)
);
COMMENT ON TABLE room_origin IS 'A room as find_rooms found it or set_rooms was given it. What differs in the place is a user''s edit, which the next import keeps.';
COMMENT ON COLUMN room_origin.digest IS 'SHA-256 of the footprint.';
