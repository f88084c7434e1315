-- The tables and columns of db/sqlite, whose notes hold here too, and what several nodes need.
-- Text sorts by bytes, as in SQLite. Leases are on the database's clock.

-- Content over 16 KiB. An upload is complete once it has a size.
CREATE TABLE content (
  name    text COLLATE "C" PRIMARY KEY,
  size    bigint,
  touched timestamptz NOT NULL DEFAULT now()
);
CREATE TABLE piece (
  content text COLLATE "C" NOT NULL REFERENCES content ON DELETE CASCADE,
  start   bigint NOT NULL,
  bytes   bytea NOT NULL,
  PRIMARY KEY (content, start)
);
ALTER TABLE piece ALTER bytes SET STORAGE EXTERNAL;

-- One sequence, so that ids follow the order of submission whichever node takes a push.
CREATE SEQUENCE push_ids;
CREATE TABLE push (
  id           bigint PRIMARY KEY,
  nonce        bigint NOT NULL,
  initiator    text COLLATE "C" NOT NULL,
  push_id      text COLLATE "C",
  received     bigint NOT NULL,
  expires      bigint NOT NULL,
  keep_until   bigint NOT NULL DEFAULT 0,
  addresses    integer NOT NULL,
  resource     text NOT NULL,
  priority     integer NOT NULL,
  method       text NOT NULL,
  content_type text NOT NULL,
  options      text,
  size         bigint NOT NULL,
  sha1         text,
  file         text COLLATE "C" REFERENCES content,
  url          text,
  content      bytea
);
CREATE UNIQUE INDEX push_by_name ON push (initiator, push_id) WHERE push_id IS NOT NULL;
CREATE INDEX push_by_file ON push (file) WHERE file IS NOT NULL;

CREATE TABLE delivery (
  push             bigint NOT NULL,
  position         integer NOT NULL,
  member           integer NOT NULL,
  recipient        text COLLATE "C",
  address          text,
  spelling         text,
  priority         integer NOT NULL,
  collapse         text COLLATE "C",
  phase            integer NOT NULL,
  due              bigint NOT NULL,
  state            text NOT NULL,
  evidence         text,
  may_have_arrived boolean NOT NULL DEFAULT false,
  attempts         integer NOT NULL DEFAULT 0,
  failures         integer NOT NULL DEFAULT 0,
  not_before       bigint NOT NULL DEFAULT 0,
  detail           text,
  history          text,
  reply_type       text,
  reply            bytea,
  leased_until     timestamptz,  -- while it is being sent
  sending_to       text COLLATE "C",  -- meanwhile, the registered user whom it reaches
  PRIMARY KEY (push, position, member),
  -- A user's aliases and GRUUs have lanes of their own, yet lead to the same terminals.
  EXCLUDE (sending_to WITH =) WHERE (sending_to IS NOT NULL) DEFERRABLE INITIALLY DEFERRED
) WITH (autovacuum_vacuum_scale_factor = 0.01, autovacuum_vacuum_threshold = 100000);
CREATE INDEX delivery_queue ON delivery (recipient, phase, priority, push, position, member)
  WHERE phase < 3;
CREATE INDEX delivery_due ON delivery (phase, due) WHERE phase < 3;
CREATE INDEX delivery_lease ON delivery (leased_until) WHERE leased_until IS NOT NULL;
CREATE INDEX delivery_collapse ON delivery (recipient, collapse)
  WHERE collapse IS NOT NULL AND phase < 4;

-- A recipient has a row while anything waits or is being sent. Its lock guards their deliveries.
CREATE TABLE lane (
  recipient text COLLATE "C" PRIMARY KEY,
  owner     text COLLATE "C",
  stage     integer NOT NULL,
  waiting   integer NOT NULL,
  priority  integer NOT NULL,
  due       bigint NOT NULL
) WITH (autovacuum_vacuum_scale_factor = 0.01, autovacuum_vacuum_threshold = 10000, vacuum_truncate = false);
CREATE INDEX lane_work ON lane (stage, priority, due) WHERE stage <> 2;
CREATE INDEX lane_by_owner ON lane (owner) WHERE owner IS NOT NULL;

CREATE TABLE fanout (
  push        bigint NOT NULL,
  position    integer NOT NULL,
  roster      bigint NOT NULL,
  priority    integer NOT NULL,
  size        integer NOT NULL,
  stage       integer NOT NULL,
  cancelled   boolean NOT NULL,
  not_before  bigint NOT NULL,
  last_member text NOT NULL,
  swept       integer NOT NULL,
  expanded    integer NOT NULL,
  pending     integer NOT NULL,
  delivered   integer NOT NULL,
  expired     integer NOT NULL,
  exposed     integer NOT NULL,
  PRIMARY KEY (push, position)
);
CREATE INDEX fanout_work ON fanout (stage, priority, push, position) WHERE stage < 2;

CREATE TABLE journal (
  sequence    bigserial PRIMARY KEY,
  at          bigint NOT NULL,
  push        bigint NOT NULL,
  position    integer NOT NULL,
  member      integer NOT NULL,
  id          text,
  initiator   text,
  address     text,
  recipient   text,
  resource    text,
  bytes       bigint,
  state       text,
  evidence    text,
  attempts    integer,
  bearer      text,
  charging_id text
) WITH (autovacuum_vacuum_scale_factor = 0.01);

CREATE TABLE notification (
  push         bigint NOT NULL,
  position     integer NOT NULL,
  endpoint     text COLLATE "C" NOT NULL,
  due          bigint NOT NULL,
  attempts     integer NOT NULL,
  leased_until timestamptz NOT NULL DEFAULT '-infinity',
  PRIMARY KEY (push, position)
);
CREATE INDEX notification_work ON notification (endpoint, due);

CREATE TABLE tally (initiator text COLLATE "C" PRIMARY KEY, pending bigint NOT NULL);

-- One row: the ready lanes of each priority, and the deliveries that wait only for their turn.
CREATE TABLE backlog (
  single boolean PRIMARY KEY DEFAULT true CHECK (single),
  high   bigint NOT NULL DEFAULT 0,
  medium bigint NOT NULL DEFAULT 0,
  low    bigint NOT NULL DEFAULT 0,
  ready  bigint NOT NULL DEFAULT 0
);
INSERT INTO backlog DEFAULT VALUES;

CREATE TABLE presence (name text COLLATE "C" PRIMARY KEY, expires bigint NOT NULL, saved bytea NOT NULL);
CREATE TABLE property (name text COLLATE "C" PRIMARY KEY, value bytea NOT NULL);

CREATE TABLE directory (
  name      text COLLATE "C" PRIMARY KEY,
  recipient text,
  roster    bigint,
  size      integer
);
CREATE INDEX directory_by_roster ON directory (roster) WHERE roster IS NOT NULL;
CREATE TABLE roster (
  id      bigserial PRIMARY KEY,
  retired boolean NOT NULL,
  node    bigint NOT NULL DEFAULT 0  -- which began to fill it
);
CREATE INDEX roster_retired ON roster (id) WHERE retired;
CREATE TABLE member (
  roster    bigint NOT NULL,
  recipient text COLLATE "C" NOT NULL,
  PRIMARY KEY (roster, recipient)
);

CREATE TABLE rule (
  subscriber text COLLATE "C" NOT NULL,
  initiator  text COLLATE "C" NOT NULL,
  resource   text COLLATE "C" NOT NULL,
  allow      boolean NOT NULL,
  PRIMARY KEY (subscriber, initiator, resource)
);

-- One row for each life of a node. State: 0 up, 1 stopped, 2 lost.
CREATE TABLE node (
  id            bigserial PRIMARY KEY,
  name          text NOT NULL,
  session       text NOT NULL,  -- the application_name of its connections
  state         integer NOT NULL DEFAULT 0,
  started       timestamptz NOT NULL DEFAULT now(),
  seen          timestamptz NOT NULL DEFAULT now(),
  leased_until  timestamptz NOT NULL,
  in_flight     integer NOT NULL DEFAULT 0,
  subscriptions integer NOT NULL DEFAULT 0
);

-- What the nodes know of each user.
CREATE TABLE registration (
  identity text COLLATE "C" PRIMARY KEY,
  state    bytea NOT NULL,
  expires  bigint NOT NULL,
  holder   bigint,           -- the node with the reg-event subscription; null if none is needed
  doubted  boolean NOT NULL  -- whether the holder should begin or refresh it now
) WITH (fillfactor = 80);
CREATE INDEX registration_by_holder ON registration (holder) WHERE holder IS NOT NULL;
CREATE INDEX registration_doubted ON registration (holder) WHERE doubted;
CREATE INDEX registration_unneeded ON registration (expires) WHERE holder IS NULL;

-- Every identity of an implicit registration set, its own too: the key lets no two nodes claim one.
CREATE TABLE identity (
  alias        text COLLATE "C" PRIMARY KEY,
  registration text COLLATE "C" NOT NULL REFERENCES registration ON DELETE CASCADE
);
CREATE INDEX identity_by_registration ON identity (registration);
