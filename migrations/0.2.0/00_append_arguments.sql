-- Gives a released function more trailing arguments, each with a default, or more columns. Dropping it would take users' views
-- and grants along, and a second function of the same name would make their calls ambiguous. PostgreSQL has no
-- statement for this, so the argument columns are copied from a model, and sql/ then replaces the body.
CREATE PROCEDURE _append_arguments(signature text, more text, more_columns text DEFAULT NULL) LANGUAGE plpgsql AS $$
DECLARE
  released CONSTANT regprocedure := to_regprocedure('errand.' || signature);
BEGIN
  IF released IS NULL THEN RETURN; END IF;  -- a fresh install
  EXECUTE format('CREATE FUNCTION _model(%s) RETURNS %s LANGUAGE plpgsql AS ''BEGIN END''',
                 concat_ws(', ', pg_get_function_arguments(released), more),
                 regexp_replace(pg_get_function_result(released), '\)$', concat(', ' || more_columns, ')')));
  UPDATE pg_proc
  SET (pronargs, pronargdefaults, proargtypes, proallargtypes, proargmodes, proargnames, proargdefaults) = (
    SELECT pronargs, pronargdefaults, proargtypes, proallargtypes, proargmodes, proargnames, proargdefaults
    FROM pg_proc WHERE proname = '_model' AND pronamespace = 'errand'::regnamespace)
  WHERE oid = released;
  DROP FUNCTION _model;
END
$$;
