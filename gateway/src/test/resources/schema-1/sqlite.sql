-- What the first release stored. UpgradeTest says what is in it.
PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE IF NOT EXISTS "flyway_schema_history" (
    "installed_rank" INT NOT NULL PRIMARY KEY,
    "version" VARCHAR(50),
    "description" VARCHAR(200) NOT NULL,
    "type" VARCHAR(20) NOT NULL,
    "script" VARCHAR(1000) NOT NULL,
    "checksum" INT,
    "installed_by" VARCHAR(100) NOT NULL,
    "installed_on" TEXT NOT NULL DEFAULT (strftime('%Y-%m-%d %H:%M:%f','now')),
    "execution_time" INT NOT NULL,
    "success" BOOLEAN NOT NULL
);
INSERT INTO flyway_schema_history VALUES(1,'1','create','SQL','V1__create.sql',807985758,'','2026-12-24 18:33:01.403',5,1);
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
INSERT INTO push VALUES(124089532416000000,78015793449204567,'alerts','done',1893456000000,1893715200000,0,1,'mms.ua',1,'UNCONFIRMED','text/plain','{"notify":"http://127.0.0.1:9/","format":"json"}',4,NULL,NULL,NULL,X'646f6e65');
INSERT INTO push VALUES(124089532416000001,7032909743096413103,'alerts','held',1893456000000,1893715200000,0,1,'mms.ua',1,'UNCONFIRMED','text/plain',NULL,4,NULL,NULL,NULL,X'68656c64');
INSERT INTO push VALUES(124089532416000002,8633992864551309735,'alerts','large',1893456000000,1893715200000,0,1,'mms.ua',1,'UNCONFIRMED','text/plain',NULL,16385,'955ea39ea9edbb41e5d4a3c280f45dc900e2af25','d3a8633418a660dd-1',NULL,NULL);
INSERT INTO push VALUES(124089532416000003,-8457907361231179436,'alerts','group',1893456000000,1893715260000,0,1,'mms.ua',1,'UNCONFIRMED','text/plain',NULL,5,NULL,NULL,NULL,X'67726f7570');
INSERT INTO push VALUES(124089532416000004,4403562123818538458,'alerts','later',1893456000000,1893715260000,0,1,'mms.ua',1,'UNCONFIRMED','text/plain',NULL,5,NULL,NULL,NULL,X'6c61746572');
INSERT INTO push VALUES(124089532416000005,-501561306212908929,'alerts','retry',1893456000000,1893715200000,0,1,'mms.ua',1,'UNCONFIRMED','text/plain',NULL,5,NULL,NULL,NULL,X'7265747279');
INSERT INTO push VALUES(124089532416000006,-333652517031522036,'alerts','parked',1893456000000,1893715200000,0,1,'mms.ua',1,'UNCONFIRMED','text/plain',NULL,6,NULL,NULL,NULL,X'7061726b6564');
INSERT INTO push VALUES(124089532416000007,1647209022698577670,'alerts','sending',1893456000000,1893715200000,0,1,'mms.ua',1,'UNCONFIRMED','text/plain',NULL,7,NULL,NULL,NULL,X'73656e64696e67');
INSERT INTO push VALUES(124089532416000008,-1427355800538456010,'alerts','behind',1893456000000,1893715200000,0,1,'mms.ua',1,'UNCONFIRMED','text/plain',NULL,6,NULL,NULL,NULL,X'626568696e64');
INSERT INTO push VALUES(124089532416000009,6084267455247655706,'alerts','ready',1893456000000,1893715200000,0,1,'mms.ua',1,'UNCONFIRMED','text/plain',NULL,5,NULL,NULL,NULL,X'7265616479');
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
INSERT INTO delivery VALUES(124089532416000000,0,0,'sip:bob@example.test',NULL,NULL,1,NULL,5,1893456000000,'DELIVERED','TERMINAL',1,1,0,0,NULL,'[[1,1893456000000,"sip","sip:bob@example.test;gr=1","pager","call-1","delivered","200 OK","icid-1"]]',NULL,NULL);
INSERT INTO delivery VALUES(124089532416000001,0,0,'sip:alice@example.test','user:customer',NULL,1,NULL,0,1893715200000,'PENDING',NULL,0,0,0,0,NULL,NULL,NULL,NULL);
INSERT INTO delivery VALUES(124089532416000002,0,0,'sip:alice@example.test',NULL,NULL,1,NULL,0,1893715200000,'PENDING',NULL,0,0,0,0,NULL,NULL,NULL,NULL);
INSERT INTO delivery VALUES(124089532416000003,0,0,NULL,'user:fans',NULL,1,NULL,4,0,'PENDING',NULL,0,0,0,0,NULL,NULL,NULL,NULL);
INSERT INTO delivery VALUES(124089532416000004,0,0,'tel:+3',NULL,NULL,1,NULL,2,1893456060000,'PENDING',NULL,0,0,0,0,NULL,NULL,NULL,NULL);
INSERT INTO delivery VALUES(124089532416000005,0,0,'tel:+4',NULL,NULL,1,NULL,0,1893715200000,'PENDING',NULL,0,1,1,1893456000860,'503 Service Unavailable','[[1,1893456000000,"sip","sip:bob@example.test;gr=1","pager","call-1","deferred","503 Service Unavailable","icid-1"]]',NULL,NULL);
INSERT INTO delivery VALUES(124089532416000006,0,0,'tel:+5',NULL,NULL,1,NULL,1,1893456158106,'PENDING',NULL,0,0,0,0,'no terminal',NULL,NULL,NULL);
INSERT INTO delivery VALUES(124089532416000007,0,0,'sip:bob@example.test',NULL,NULL,1,NULL,3,1893456000000,'PENDING',NULL,0,0,0,0,NULL,NULL,NULL,NULL);
INSERT INTO delivery VALUES(124089532416000008,0,0,'sip:bob@example.test',NULL,NULL,1,NULL,0,1893715200000,'PENDING',NULL,0,0,0,0,NULL,NULL,NULL,NULL);
INSERT INTO delivery VALUES(124089532416000009,0,0,'tel:+6',NULL,NULL,1,NULL,0,1893715200000,'PENDING',NULL,0,0,0,0,NULL,NULL,NULL,NULL);
CREATE TABLE lane (
  recipient TEXT PRIMARY KEY,
  owner     TEXT,  -- the user, where the recipient is a GRUU
  stage     INTEGER NOT NULL,
  waiting   INTEGER NOT NULL,
  priority  INTEGER NOT NULL,
  due       INTEGER NOT NULL
) STRICT, WITHOUT ROWID;
INSERT INTO lane VALUES('sip:alice@example.test',NULL,4,2,1,1893459600000);
INSERT INTO lane VALUES('sip:bob@example.test',NULL,2,1,1,0);
INSERT INTO lane VALUES('tel:+3',NULL,0,1,2,0);
INSERT INTO lane VALUES('tel:+4',NULL,3,1,1,1893456000860);
INSERT INTO lane VALUES('tel:+5',NULL,0,1,2,0);
INSERT INTO lane VALUES('tel:+6',NULL,1,1,1,1893456000000);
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
INSERT INTO fanout VALUES(124089532416000003,0,1,1,2,0,0,1893456060000,'',0,0,0,0,0,0);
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
INSERT INTO journal VALUES(1,1893456000000,124089532416000000,0,0,'AbjaxbQAAAABFSrzZ2j7Vw','alerts',NULL,'sip:bob@example.test','mms.ua',4,'DELIVERED','TERMINAL',1,'sip','icid-1');
CREATE TABLE notification (
  push     INTEGER NOT NULL,
  position INTEGER NOT NULL,
  endpoint TEXT NOT NULL,
  due      INTEGER NOT NULL,
  attempts INTEGER NOT NULL,
  PRIMARY KEY (push, position)
) STRICT, WITHOUT ROWID;
INSERT INTO notification VALUES(124089532416000000,0,'alerts 127.0.0.1:9',1893456000000,0);
CREATE TABLE tally (initiator TEXT PRIMARY KEY, pending INTEGER NOT NULL) STRICT, WITHOUT ROWID;
INSERT INTO tally VALUES('alerts',9);
CREATE TABLE presence (name TEXT PRIMARY KEY, expires INTEGER NOT NULL, saved BLOB NOT NULL) STRICT;
INSERT INTO presence VALUES('sip:bob@example.test',1893542400000,X'7369703a626f62406578616d706c652e74657374');
CREATE TABLE property (name TEXT PRIMARY KEY, value BLOB NOT NULL) STRICT;
INSERT INTO property VALUES('content-url-key',X'4bbda978b24b4644d458a5e065993021dc8e25ecdb42518e7e6a1eac4782d10e');
CREATE TABLE directory (
  name      TEXT PRIMARY KEY,
  recipient TEXT,
  roster    INTEGER,
  size      INTEGER
) STRICT, WITHOUT ROWID;
INSERT INTO directory VALUES('customer','sip:alice@example.test',NULL,NULL);
INSERT INTO directory VALUES('fans',NULL,1,2);
CREATE TABLE roster (id INTEGER PRIMARY KEY, retired INTEGER NOT NULL) STRICT;
INSERT INTO roster VALUES(1,0);
CREATE TABLE member (
  roster    INTEGER NOT NULL,
  recipient TEXT NOT NULL,
  PRIMARY KEY (roster, recipient)
) STRICT, WITHOUT ROWID;
INSERT INTO member VALUES(1,'tel:+1');
INSERT INTO member VALUES(1,'tel:+2');
CREATE TABLE rule (
  subscriber TEXT NOT NULL,
  initiator  TEXT NOT NULL,
  resource   TEXT NOT NULL,
  allow      INTEGER NOT NULL,
  PRIMARY KEY (subscriber, initiator, resource)
) STRICT, WITHOUT ROWID;
INSERT INTO rule VALUES('sip:Eve@example.test','*','*',0);
CREATE INDEX "flyway_schema_history_s_idx" ON "flyway_schema_history" ("success");
CREATE UNIQUE INDEX push_by_name ON push (initiator, push_id) WHERE push_id IS NOT NULL;
CREATE INDEX push_by_file ON push (file) WHERE file IS NOT NULL;
CREATE INDEX delivery_queue ON delivery (recipient, phase, priority) WHERE phase < 3;
CREATE INDEX delivery_due ON delivery (phase, due) WHERE phase < 4;
CREATE INDEX delivery_collapse ON delivery (recipient, collapse)
  WHERE collapse IS NOT NULL AND phase < 4;
CREATE INDEX lane_work ON lane (stage, priority, due);
CREATE INDEX lane_by_owner ON lane (owner) WHERE owner IS NOT NULL;
CREATE INDEX fanout_work ON fanout (stage, priority) WHERE stage < 2;
CREATE INDEX notification_work ON notification (endpoint, due);
CREATE INDEX directory_by_roster ON directory (roster) WHERE roster IS NOT NULL;
CREATE INDEX roster_retired ON roster (id) WHERE retired;
COMMIT;
