CREATE TABLE place_origin (
  place_id bigint PRIMARY KEY REFERENCES place ON DELETE CASCADE,
  stated jsonb NOT NULL CHECK (jsonb_typeof(stated) = 'object')
);
COMMENT ON TABLE place_origin IS 'A building, floor, lift or waypoint as its file last stated it. What differs in the place is a user''s edit, which the next import keeps.';

ALTER TABLE imported_link ADD stated jsonb CHECK (jsonb_typeof(stated) = 'object');
COMMENT ON COLUMN imported_link.stated IS 'The link''s settings as its file last stated them. What differs in the link is a user''s edit, which the next import keeps.';

CREATE TABLE absent_link (
  link_id bigint PRIMARY KEY REFERENCES link ON DELETE CASCADE,
  reopens boolean NOT NULL DEFAULT false
);
COMMENT ON TABLE absent_link IS 'A door, lane or landing that the last map or file lacks, and that was kept for what users said of it.';
COMMENT ON COLUMN absent_link.reopens IS 'It is closed only because its file lacks it.';

DROP FUNCTION IF EXISTS _settle_landings, _take_import_turn, _claim_floor, _import_rooms, _areas_of_boxes,
  _import_objects, _exported_objects, _import_waypoints, _import_links, _import_network, _exported_lanes,
  _exported_waypoints, _import_building, _import_level, _import_lift, _import_landings, _survey_level, _import_doors,
  _unreachable_rooms;
