-- Meals at 11:30 on weekdays. pg_cron must be in shared_preload_libraries, with cron.database_name set to this database.
CREATE EXTENSION IF NOT EXISTS pg_cron;
CREATE ROLE kitchen LOGIN IN ROLE errand_requester;
GRANT USAGE ON SCHEMA cron TO kitchen;

SET ROLE kitchen;
-- The key makes a second run on the same day harmless.
SELECT cron.schedule('lunch', '30 11 * * 1-5', $$
  SELECT errand.request_delivery('Kitchen', ward, 'lunch', due => now() + '45 minutes',
                                 key => concat_ws(' ', 'lunch', current_date, ward))
  FROM unnest('{Ward A, Ward B}'::text[]) ward
$$);
RESET ROLE;
