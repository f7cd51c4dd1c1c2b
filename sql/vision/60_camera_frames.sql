CREATE OR REPLACE FUNCTION describe_frame(pixels bytea, width integer, height integer, lens text DEFAULT NULL) RETURNS bytea
AS 'MODULE_PATHNAME', 'errand_describe_frame' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION describe_frame IS
  'The default method''s descriptor of grey pixels, a byte each, top row first. The lens is plain or fisheye, or guessed.';

CREATE OR REPLACE FUNCTION frame_borders(pixels bytea, width integer, height integer, inset float8 DEFAULT 0.25)
RETURNS TABLE (ceiling bytea, floor bytea, left_wall bytea, right_wall bytea)
AS 'MODULE_PATHNAME', 'errand_frame_borders' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE ROWS 1;
COMMENT ON FUNCTION frame_borders IS 'The pixels on the top, bottom, left and right side of a rectangle in a frame.';

CREATE OR REPLACE FUNCTION frame_projection(pixels bytea, width integer, height integer, inset float8 DEFAULT 0.25)
RETURNS real[] AS 'MODULE_PATHNAME', 'errand_frame_projection' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION frame_projection IS 'The mean of each of a frame''s four borders: its entry in the projection arrays.';

CREATE OR REPLACE FUNCTION unroll_frame(pixels bytea, width integer, height integer, inset float8 DEFAULT 0.25)
RETURNS bytea AS 'MODULE_PATHNAME', 'errand_unroll_frame' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION unroll_frame IS 'A frame''s four borders laid end to end in 224 pixels: its row of the route image.';

CREATE OR REPLACE FUNCTION _taught_descriptor(descriptor bytea) RETURNS bytea
AS 'MODULE_PATHNAME', 'errand_taught_descriptor' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _taught_descriptor IS 'Checks a descriptor and keeps what a taught frame needs.';
