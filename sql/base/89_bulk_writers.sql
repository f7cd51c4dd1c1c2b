-- One statement may add a whole building through these functions, with plans that were saved while the tables
-- were tiny. Such plans would go on reading whole tables. pg::IndexScans does the same for queries in C++.
DO $$
DECLARE
  writer regproc;
BEGIN
  FOREACH writer IN ARRAY '{add_place, add_link, add_object, add_tag_grid, _check_nesting, _import_links}'::regproc[] LOOP
    EXECUTE format('ALTER FUNCTION %s SET enable_seqscan = off SET jit = off', writer::regprocedure);
  END LOOP;
END
$$;
