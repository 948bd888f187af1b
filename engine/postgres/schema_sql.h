#pragma once

// What is made in a new database: format 1. Every Plectrum that opens a database calls the
// functions that its maker stored, so a change to any of this needs a new format.
namespace plectrum::postgres {

inline constexpr const char* kEntriesSql = R"(
CREATE TABLE plectrum_format (
  version integer NOT NULL,
  identity uuid NOT NULL DEFAULT gen_random_uuid(),
  is_finished boolean NOT NULL DEFAULT false);
INSERT INTO plectrum_format VALUES (1);

CREATE TABLE entries (
  space bigint,
  key bytea,
  value bytea NOT NULL,
  long_key bytea,  -- The whole key, if `key` is short for it
  PRIMARY KEY (space, key)) WITH (fillfactor = 90);

CREATE FUNCTION short_key(whole bytea) RETURNS bytea IMMUTABLE
  RETURN CASE WHEN length(whole) <= 2000 THEN whole
              ELSE substr(whole, 1, 2000) || sha256(whole) END;

CREATE FUNCTION long_key(whole bytea) RETURNS bytea IMMUTABLE
  RETURN CASE WHEN length(whole) > 2000 THEN whole END;

-- Whoever changes a record holds its guard, so it stays as it is until this transaction ends.
-- Here and below a lock is tried first, since a condition costs much less than a PERFORM.
CREATE FUNCTION expect_record(guard integer, record_key bytea, expected bytea) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
  IF NOT pg_try_advisory_xact_lock_shared('entries'::regclass::int, guard) THEN
    PERFORM pg_advisory_xact_lock_shared('entries'::regclass::int, guard);
  END IF;
  PERFORM FROM entries WHERE space = 0 AND key = record_key AND value = expected;
  IF NOT FOUND THEN
    RAISE serialization_failure USING MESSAGE = 'a file has changed; Plectrum will look again';
  END IF;
END $$;

-- A null value stands for no entry.
CREATE FUNCTION replace_entry(in_space bigint, whole bytea, expected bytea, wanted bytea)
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  short bytea := short_key(whole);
BEGIN
  IF expected IS NULL AND wanted IS NULL THEN
    PERFORM WHERE NOT EXISTS (SELECT FROM entries WHERE space = in_space AND key = short);
  ELSIF expected IS NULL THEN
    INSERT INTO entries VALUES (in_space, short, wanted, long_key(whole)) ON CONFLICT DO NOTHING;
  ELSIF wanted IS NULL THEN
    DELETE FROM entries WHERE space = in_space AND key = short AND value = expected;
  ELSE
    UPDATE entries SET value = wanted WHERE space = in_space AND key = short AND value = expected;
  END IF;
  IF NOT FOUND THEN
    RAISE serialization_failure USING MESSAGE = 'an item has changed; Plectrum will look again';
  END IF;
END $$;
)";

// Unlogged tables are empty after a crash and on a promoted standby, as these should be.
inline constexpr const char* kSessionsSql = R"(
CREATE UNLOGGED TABLE epoch (
  is_only_row boolean PRIMARY KEY DEFAULT true,
  id uuid NOT NULL DEFAULT gen_random_uuid());

CREATE UNLOGGED TABLE sessions (
  token bigint PRIMARY KEY,  -- Random, and kept when the session connects again
  port integer,
  pid integer NOT NULL,
  since timestamptz NOT NULL,
  os_user bytea,  -- Null while it is not to be listed
  account bytea,
  command bytea,
  logged_off_by integer);

-- A connection holds an advisory lock on its port, which goes however the connection ends. If this
-- says false, nobody can take the port until the transaction ends.
CREATE FUNCTION is_alive(port integer, own_port integer) RETURNS boolean VOLATILE
  RETURN port = own_port OR NOT pg_try_advisory_xact_lock_shared('sessions'::regclass::int, port);

-- Gives the lowest free port; or, if the session has been logged off, the port that did that.
CREATE FUNCTION take_port(own_token bigint, OUT own_port integer, OUT ended_by integer)
LANGUAGE plpgsql AS $$
DECLARE
  earlier sessions;
BEGIN
  DELETE FROM sessions WHERE token = own_token RETURNING * INTO earlier;
  ended_by := earlier.logged_off_by;
  IF ended_by IS NOT NULL THEN RETURN; END IF;
  -- Its last connection may not know that it is lost, and must not finish a write after this.
  IF earlier.pid <> pg_backend_pid() THEN
    PERFORM pg_terminate_backend(pid, 10000) FROM pg_locks
    WHERE pid = earlier.pid AND locktype = 'advisory' AND classid = 'sessions'::regclass
      AND objid = earlier.port;
  END IF;

  own_port := earlier.port;
  IF own_port IS NULL OR NOT pg_try_advisory_lock('sessions'::regclass::int, own_port) THEN
    own_port := 0;
    WHILE NOT pg_try_advisory_lock('sessions'::regclass::int, own_port) LOOP
      own_port := own_port + 1;
    END LOOP;
  END IF;
  DELETE FROM locks WHERE port = own_port;
  DELETE FROM sessions WHERE token IN (
    SELECT token FROM sessions
    WHERE port = own_port OR (port IS NULL AND since < now() - interval '1 day')
    FOR UPDATE SKIP LOCKED);
  INSERT INTO sessions VALUES (own_token, own_port, pg_backend_pid(),
    coalesce(earlier.since, now()), earlier.os_user, earlier.account, earlier.command);
END $$;
)";

// PostgreSQL's own locks are named by hashes, and there is room for only some thousands.
inline constexpr const char* kLocksSql = R"(
CREATE UNLOGGED TABLE locks (
  scope bigint,
  turn bigint,   -- 0 if it is held, else its place among the waits
  port integer,
  is_exclusive boolean NOT NULL,
  overtakes boolean NOT NULL DEFAULT false,  -- It waits for holders only, and not for its turn
  is_watched boolean NOT NULL DEFAULT false, -- Whoever deletes it must notify those who wait
  key bytea,     -- short_key(name)
  name bytea NOT NULL,  -- Empty for the whole scope, else I and the id
  PRIMARY KEY (scope, key, port, turn)) WITH (vacuum_truncate = false);
CREATE INDEX waits ON locks (port) WHERE turn > 0;
CREATE SEQUENCE turns;

-- The holds, and the waits before `before`, that a request conflicts with.
CREATE FUNCTION in_the_way(in_scope bigint, short bytea, asker integer, exclusive boolean,
                           before bigint) RETURNS SETOF locks LANGUAGE sql STABLE AS $$
  SELECT * FROM (SELECT * FROM locks WHERE short <> '' AND scope = in_scope AND key IN ('', short)
                 UNION ALL
                 SELECT * FROM locks WHERE short = '' AND scope = in_scope) overlapping
  WHERE port <> asker AND (is_exclusive OR exclusive) AND turn < before
$$;

-- The outcome is G if it is granted, or K if it was held already. Else it is H if `rival` holds
-- what is in the way, or T if that is only ahead in the queue. An asker who `waits` is queued, and
-- is notified, with the rival's port, when there is a reason to ask again.
CREATE FUNCTION take_lock(in_scope bigint, whole bytea, asker integer, exclusive boolean,
                          waits boolean, OUT outcome "char", OUT rival integer)
LANGUAGE plpgsql AS $$
DECLARE
  short bytea := short_key(whole);
  hash integer := hashint8(in_scope) # hashtext(encode(short, 'hex'));
  held locks;
  queued locks;
  other locks;
BEGIN
  -- Requests that might overlap are decided one at a time. Hashes that collide only take turns.
  outcome := 'G';
  IF whole = '' THEN
    PERFORM pg_advisory_xact_lock('locks'::regclass::int, hashint8(in_scope));
  ELSE
    IF NOT (pg_try_advisory_xact_lock_shared('locks'::regclass::int, hashint8(in_scope))
            AND pg_try_advisory_xact_lock('turns'::regclass::int, hash)) THEN
      PERFORM pg_advisory_xact_lock_shared('locks'::regclass::int, hashint8(in_scope)),
              pg_advisory_xact_lock('turns'::regclass::int, hash);
    END IF;
    INSERT INTO locks SELECT in_scope, 0, asker, exclusive, false, false, short, whole
    WHERE NOT EXISTS (SELECT FROM locks WHERE scope = in_scope AND key IN ('', short));
    IF FOUND THEN RETURN; END IF;
  END IF;

  FOR other IN SELECT * FROM locks WHERE scope = in_scope AND key = short AND port = asker LOOP
    IF other.turn = 0 THEN held := other; ELSE queued := other; END IF;
  END LOOP;
  IF held.port IS NOT NULL THEN outcome := 'K'; END IF;
  IF held.is_exclusive >= exclusive THEN RETURN; END IF;

  LOOP
    -- A waiter watches the one just ahead of it, so that a release wakes only the next.
    SELECT * INTO other
    FROM in_the_way(in_scope, short, asker, exclusive,
                    CASE WHEN queued.overtakes THEN 1
                         ELSE coalesce(queued.turn, 9223372036854775807) END)
    ORDER BY CASE WHEN waits THEN -turn ELSE turn END LIMIT 1;
    EXIT WHEN NOT FOUND;
    IF NOT is_alive(other.port, asker) THEN
      DELETE FROM locks WHERE port = other.port;
      CONTINUE;
    END IF;
    -- The update also holds back the notice until a new waiter is listening.
    IF waits AND (queued.turn IS NULL OR NOT other.is_watched) THEN
      UPDATE locks SET is_watched = true
      WHERE (scope, key, port, turn) = (other.scope, other.key, other.port, other.turn);
      CONTINUE WHEN NOT FOUND;
    END IF;
    IF waits AND queued.turn IS NULL THEN
      INSERT INTO locks
      VALUES (in_scope, nextval('turns'), asker, exclusive, false, false, short, whole);
    END IF;
    outcome := CASE WHEN other.turn = 0 THEN 'H' ELSE 'T' END;
    rival := other.port;
    RETURN;
  END LOOP;

  DELETE FROM locks WHERE scope = in_scope AND key = short AND port = asker;
  INSERT INTO locks VALUES (in_scope, 0, asker, exclusive, false,
                            coalesce(held.is_watched OR queued.is_watched, false), short, whole);
END $$;
)";

}  // namespace plectrum::postgres
