-- 0.1.0 named each door that an Open-RMF file drew, so the other openings between its rooms are gaps.
UPDATE link l SET is_gap = true FROM place room
WHERE room.id = l.a_id AND l.name IS NULL AND l.span IS NOT NULL
  AND room.parent_id IN (SELECT floor_id FROM imported_link WHERE source LIKE 'Open-RMF %');
