BEGIN TRANSACTION;
CREATE TABLE jobs (job INTEGER PRIMARY KEY, row TEXT NOT NULL);
INSERT INTO "jobs" VALUES(0,'{"job": 0, "seed": 0, "start.x": 0, "object.mass": 39.286364857235014, "outcome": "solved", "plan": "plans/000000.plan", "duration": 1.800000000000001, "cost": 44.65876572101973, "extensions": 1, "planning_time": 0.02407505200005744, "cpu_time": 0.057608283999999954}');
INSERT INTO "jobs" VALUES(1,'{"job": 1, "seed": 0, "start.x": 1.2, "object.mass": 18.169380312753987, "outcome": "invalid", "reason": "start: the robot starts in collision: penetration is 0.23 m (robot ''base'' in object ''leaf'')", "cpu_time": 0.009578609000000016}');
COMMIT;
