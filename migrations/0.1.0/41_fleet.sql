-- Both tables change at every heartbeat. Spare room, and no index on what changes, keep the updates on
-- their page.
CREATE TABLE robot_session (
  robot_id bigint PRIMARY KEY REFERENCES robot ON DELETE CASCADE,
  number bigint NOT NULL DEFAULT 1,
  mode text NOT NULL CHECK (mode ~ '^[a-z][a-z_]{0,23}$'),
  kinds text[] NOT NULL,
  lease interval NOT NULL CHECK (lease > '0' AND lease <= '1 day'),
  opened_at timestamptz NOT NULL DEFAULT clock_timestamp(),
  seen_at timestamptz NOT NULL DEFAULT clock_timestamp(),
  closed boolean NOT NULL DEFAULT false,
  fault text,
  precedence bigint NOT NULL DEFAULT 9223372036854775807,
  lift_id bigint REFERENCES place ON DELETE SET NULL
) WITH (fillfactor = 50);
COMMENT ON TABLE robot_session IS 'The lease of each robot''s client, and the lift it holds. Read it through robot_status.';

CREATE TABLE reservation (
  robot_id bigint REFERENCES robot_session ON DELETE CASCADE,
  floor_id bigint REFERENCES place ON DELETE CASCADE,
  held geometry(LineString, 0) NOT NULL CHECK (_is_floor_geometry(held)),
  wanted geometry(LineString, 0) CHECK (_is_floor_geometry(wanted)),
  waits_for bigint[] NOT NULL DEFAULT '{}',
  PRIMARY KEY (floor_id, robot_id)
) WITH (fillfactor = 50);
COMMENT ON TABLE reservation IS 'The way that each robot stands on or may drive, and the way that it is waiting for.';
CREATE INDEX ON reservation (robot_id);
