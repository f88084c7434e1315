-- Times are milliseconds since the epoch. Priority: 0 high, 1 medium, 2 low.
-- A push to an idle recipient costs three inserts (push, delivery, journal) and one update, all at
-- the ends of their tables. The partial indexes hold only what is pending.

CREATE TABLE push (
  id           INTEGER PRIMARY KEY,  -- the time of acceptance << 16, plus a counter
  nonce        INTEGER NOT NULL,     -- the random half of the public id
  initiator    TEXT NOT NULL,
  push_id      TEXT,                 -- PAP push-id or idempotency key
  received     INTEGER NOT NULL,
  expires      INTEGER NOT NULL,
  keep_until   INTEGER NOT NULL DEFAULT 0,
  addresses    INTEGER NOT NULL,
  resource     TEXT NOT NULL,
  priority     INTEGER NOT NULL,
  method       TEXT NOT NULL,
  content_type TEXT NOT NULL,
  options      TEXT,                 -- JSON
  size         INTEGER NOT NULL,
  sha1         TEXT,
  file         TEXT,                 -- the content is in one of these three
  url          TEXT,
  content      BLOB
) STRICT;
CREATE UNIQUE INDEX push_by_name ON push (initiator, push_id) WHERE push_id IS NOT NULL;
CREATE INDEX push_by_file ON push (file) WHERE file IS NOT NULL;

-- Phase: 0 queued, 1 parked, 2 scheduled, 3 sending, 4 group, 5 finished.
CREATE TABLE delivery (
  push             INTEGER NOT NULL,
  position         INTEGER NOT NULL,  -- among the push's addresses
  member           INTEGER NOT NULL,  -- 0 for the address itself
  recipient        TEXT,              -- null for a group
  address          TEXT,              -- null if it is the recipient
  spelling         TEXT,              -- null if it is the address
  priority         INTEGER NOT NULL,
  collapse         TEXT,
  phase            INTEGER NOT NULL,
  due              INTEGER NOT NULL,
  state            TEXT NOT NULL,
  evidence         TEXT,
  may_have_arrived INTEGER NOT NULL DEFAULT 0,
  attempts         INTEGER NOT NULL DEFAULT 0,
  failures         INTEGER NOT NULL DEFAULT 0,
  not_before       INTEGER NOT NULL DEFAULT 0,
  detail           TEXT,
  history          TEXT,              -- JSON
  reply_type       TEXT,
  reply            BLOB,
  PRIMARY KEY (push, position, member)
) STRICT, WITHOUT ROWID;
CREATE INDEX delivery_queue ON delivery (recipient, phase, priority) WHERE phase < 3;
CREATE INDEX delivery_due ON delivery (phase, due) WHERE phase < 4;
CREATE INDEX delivery_collapse ON delivery (recipient, collapse)
  WHERE collapse IS NOT NULL AND phase < 4;

-- One row for each recipient for whom something waits.
-- Stage: 0 idle, 1 ready, 2 sending, 3 retry, 4 held, 5 probing.
CREATE TABLE lane (
  recipient TEXT PRIMARY KEY,
  owner     TEXT,  -- the user, where the recipient is a GRUU
  stage     INTEGER NOT NULL,
  waiting   INTEGER NOT NULL,
  priority  INTEGER NOT NULL,
  due       INTEGER NOT NULL
) STRICT, WITHOUT ROWID;
CREATE INDEX lane_work ON lane (stage, priority, due);
CREATE INDEX lane_by_owner ON lane (owner) WHERE owner IS NOT NULL;

-- Stage: 0 expanding, 1 cancelling, 2 settled.
CREATE TABLE fanout (
  push        INTEGER NOT NULL,
  position    INTEGER NOT NULL,
  roster      INTEGER NOT NULL,
  priority    INTEGER NOT NULL,
  size        INTEGER NOT NULL,
  stage       INTEGER NOT NULL,
  cancelled   INTEGER NOT NULL,
  not_before  INTEGER NOT NULL,
  last_member TEXT NOT NULL,
  swept       INTEGER NOT NULL,
  expanded    INTEGER NOT NULL,
  pending     INTEGER NOT NULL,
  delivered   INTEGER NOT NULL,
  expired     INTEGER NOT NULL,
  exposed     INTEGER NOT NULL,
  PRIMARY KEY (push, position)
) STRICT, WITHOUT ROWID;
CREATE INDEX fanout_work ON fanout (stage, priority) WHERE stage < 2;

-- Finished deliveries in order of time: the charging records, and the purge's list of work.
CREATE TABLE journal (
  sequence    INTEGER PRIMARY KEY,
  at          INTEGER NOT NULL,
  push        INTEGER NOT NULL,
  position    INTEGER NOT NULL,
  member      INTEGER NOT NULL,
  id          TEXT,  -- the public id; null, like the rest, if this is no charging record
  initiator   TEXT,
  address     TEXT,  -- null if it is the recipient
  recipient   TEXT,
  resource    TEXT,
  bytes       INTEGER,
  state       TEXT,
  evidence    TEXT,
  attempts    INTEGER,
  bearer      TEXT,
  charging_id TEXT
) STRICT;

CREATE TABLE notification (
  push     INTEGER NOT NULL,
  position INTEGER NOT NULL,
  endpoint TEXT NOT NULL,
  due      INTEGER NOT NULL,
  attempts INTEGER NOT NULL,
  PRIMARY KEY (push, position)
) STRICT, WITHOUT ROWID;
CREATE INDEX notification_work ON notification (endpoint, due);

CREATE TABLE tally (initiator TEXT PRIMARY KEY, pending INTEGER NOT NULL) STRICT, WITHOUT ROWID;
CREATE TABLE presence (name TEXT PRIMARY KEY, expires INTEGER NOT NULL, saved BLOB NOT NULL) STRICT;
CREATE TABLE property (name TEXT PRIMARY KEY, value BLOB NOT NULL) STRICT;

-- A name is an alias (recipient) or a group (roster, size). Importing a group fills a new roster
-- and then moves the name, so a push sees the old members or the new, never half of each.
CREATE TABLE directory (
  name      TEXT PRIMARY KEY,
  recipient TEXT,
  roster    INTEGER,
  size      INTEGER
) STRICT, WITHOUT ROWID;
CREATE INDEX directory_by_roster ON directory (roster) WHERE roster IS NOT NULL;
CREATE TABLE roster (id INTEGER PRIMARY KEY, retired INTEGER NOT NULL) STRICT;
CREATE INDEX roster_retired ON roster (id) WHERE retired;
CREATE TABLE member (
  roster    INTEGER NOT NULL,
  recipient TEXT NOT NULL,
  PRIMARY KEY (roster, recipient)
) STRICT, WITHOUT ROWID;

CREATE TABLE rule (
  subscriber TEXT NOT NULL,
  initiator  TEXT NOT NULL,
  resource   TEXT NOT NULL,
  allow      INTEGER NOT NULL,
  PRIMARY KEY (subscriber, initiator, resource)
) STRICT, WITHOUT ROWID;
