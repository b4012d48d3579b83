BEGIN TRANSACTION;
CREATE TABLE jobs (job INTEGER PRIMARY KEY, row TEXT NOT NULL);
INSERT INTO "jobs" VALUES(0,'{"job": 0, "seed": 0, "start.x": 1.2, "outcome": "invalid", "reason": "start: the robot starts in collision: penetration is 0.23 m (robot ''base'' in object ''leaf'')", "cpu_time": 0.020719880000000024}');
INSERT INTO "jobs" VALUES(1,'{"job": 1, "seed": 0, "start.x": 1.3, "outcome": "invalid", "reason": "start: the robot starts in collision: penetration is 0.29 m (robot ''base'' in object ''leaf'')", "cpu_time": 0.01904310500000006}');
COMMIT;
