BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL,
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0001');
CREATE TABLE demands (
	topology INTEGER NOT NULL,
	id TEXT NOT NULL,
	rank BIGINT NOT NULL,
	document TEXT NOT NULL,
	PRIMARY KEY (topology, id),
	FOREIGN KEY(topology) REFERENCES topologies ("key")
);
INSERT INTO "demands" VALUES(2,'silver',5,'{"source":"C","destination":"Düren","mcfp":0.15,"algorithm":"ff","seed":null,"annealing":null,"scheme":"dedicated","bidirectional":false,"allow_overlap":false,"constraints":null,"id":"silver","state":"working","working":{"nodes":["C","Düren"],"links":["cd"],"fibers":[0],"wavelength":1,"frequency_thz":191.4},"protection":null,"protection_available":null,"unprotected_risks":["cd"],"failure_probability":0.13333333333333333,"cost":1.0166666666666666}');
INSERT INTO "demands" VALUES(2,'gold',2,'{"source":"A","destination":"B","mcfp":0.0,"algorithm":"sa","seed":7,"annealing":{"rep":10,"t0":6.0,"tf":1.0,"alpha":0.9},"scheme":"shared","bidirectional":true,"allow_overlap":false,"constraints":null,"id":"gold","state":"switched","working":{"nodes":["A","B"],"links":["ab"],"fibers":[0],"wavelength":0,"frequency_thz":191.35},"protection":{"nodes":["A","Düren","C","B"],"links":["da","cd","bc"],"fibers":[0,0,0],"wavelength":0,"frequency_thz":191.35,"shared_links":[]},"protection_available":true,"unprotected_risks":[],"failure_probability":0.0,"cost":4.0}');
INSERT INTO "demands" VALUES(2,'bronze',4,'{"source":"B","destination":"Düren","mcfp":1.0,"algorithm":"sa","seed":null,"annealing":null,"scheme":"shared","bidirectional":false,"allow_overlap":false,"constraints":{"exclude_nodes":[],"exclude_links":[],"max_hops":1,"max_length_km":null,"node_disjoint":false},"id":"bronze","state":"down","working":{"nodes":["B","Düren"],"links":["bd"],"fibers":[0],"wavelength":0,"frequency_thz":191.35},"protection":null,"protection_available":null,"unprotected_risks":["bd","duct"],"failure_probability":0.2,"cost":1.8}');
CREATE TABLE documents (
	topology INTEGER NOT NULL,
	nodes INTEGER NOT NULL,
	links INTEGER NOT NULL,
	document TEXT NOT NULL,
	PRIMARY KEY (topology),
	FOREIGN KEY(topology) REFERENCES topologies ("key")
);
INSERT INTO "documents" VALUES(2,4,5,'{"name":"metro","wavelengths":8,"nodes":[{"name":"A","latitude":45.1,"longitude":7.7,"x":null,"y":null},{"name":"B","latitude":null,"longitude":null,"x":null,"y":null},{"name":"C","latitude":null,"longitude":null,"x":null,"y":null},{"name":"Düren","latitude":null,"longitude":null,"x":null,"y":null}],"links":[{"id":"ab","source":"A","target":"B","fibers":2,"wavelengths":null,"length_km":126.0,"failure_weight":3.0,"failure_probability":0.4},{"id":"bc","source":"B","target":"C","fibers":1,"wavelengths":null,"length_km":null,"failure_weight":1.0,"failure_probability":0.13333333333333333},{"id":"cd","source":"C","target":"Düren","fibers":1,"wavelengths":null,"length_km":null,"failure_weight":1.0,"failure_probability":0.13333333333333333},{"id":"da","source":"Düren","target":"A","fibers":1,"wavelengths":null,"length_km":null,"failure_weight":1.0,"failure_probability":0.13333333333333333},{"id":"bd","source":"B","target":"Düren","fibers":1,"wavelengths":2,"length_km":null,"failure_weight":1.0,"failure_probability":0.13333333333333333}],"risk_groups":[{"id":"duct","links":["ab","bd"],"failure_weight":0.5,"failure_probability":0.06666666666666667}],"candidates":{"method":"dpm","k1":20,"k2":10,"k":null},"grid":{"start_thz":191.35,"spacing_ghz":50.0}}');
CREATE TABLE down_risks (
	topology INTEGER NOT NULL,
	id TEXT NOT NULL,
	PRIMARY KEY (topology, id),
	FOREIGN KEY(topology) REFERENCES topologies ("key")
);
INSERT INTO "down_risks" VALUES(2,'duct');
CREATE TABLE events (
	topology INTEGER NOT NULL,
	id BIGINT NOT NULL,
	type TEXT NOT NULL,
	document TEXT NOT NULL,
	PRIMARY KEY (topology, id),
	FOREIGN KEY(topology) REFERENCES topologies ("key")
);
INSERT INTO "events" VALUES(2,2,'provisioned','{"id":2,"type":"provisioned","time":"2026-12-21T05:30:19.513985Z","demand_id":"gold","state":"working","risk":null,"demand":{"source":"A","destination":"B","mcfp":0.0,"algorithm":"sa","seed":7,"annealing":{"rep":10,"t0":6.0,"tf":1.0,"alpha":0.9},"scheme":"shared","bidirectional":true,"allow_overlap":false,"constraints":null,"id":"gold","state":"working","working":{"nodes":["A","B"],"links":["ab"],"fibers":[0],"wavelength":0,"frequency_thz":191.35},"protection":{"nodes":["A","Düren","C","B"],"links":["da","cd","bc"],"fibers":[0,0,0],"wavelength":0,"frequency_thz":191.35,"shared_links":[]},"protection_available":true,"unprotected_risks":[],"failure_probability":0.0,"cost":4.0}}');
INSERT INTO "events" VALUES(2,3,'provisioned','{"id":3,"type":"provisioned","time":"2026-12-21T05:30:19.520190Z","demand_id":"gone","state":"working","risk":null,"demand":{"source":"B","destination":"C","mcfp":1.0,"algorithm":"sa","seed":null,"annealing":null,"scheme":"shared","bidirectional":false,"allow_overlap":false,"constraints":null,"id":"gone","state":"working","working":{"nodes":["B","C"],"links":["bc"],"fibers":[0],"wavelength":1,"frequency_thz":191.4},"protection":null,"protection_available":null,"unprotected_risks":["bc"],"failure_probability":0.13333333333333333,"cost":1.8666666666666667}}');
INSERT INTO "events" VALUES(2,4,'provisioned','{"id":4,"type":"provisioned","time":"2026-12-21T05:30:19.524436Z","demand_id":"bronze","state":"working","risk":null,"demand":{"source":"B","destination":"Düren","mcfp":1.0,"algorithm":"sa","seed":null,"annealing":null,"scheme":"shared","bidirectional":false,"allow_overlap":false,"constraints":{"exclude_nodes":[],"exclude_links":[],"max_hops":1,"max_length_km":null,"node_disjoint":false},"id":"bronze","state":"working","working":{"nodes":["B","Düren"],"links":["bd"],"fibers":[0],"wavelength":0,"frequency_thz":191.35},"protection":null,"protection_available":null,"unprotected_risks":["bd","duct"],"failure_probability":0.2,"cost":1.8}}');
INSERT INTO "events" VALUES(2,5,'provisioned','{"id":5,"type":"provisioned","time":"2026-12-21T05:30:19.529151Z","demand_id":"silver","state":"working","risk":null,"demand":{"source":"C","destination":"Düren","mcfp":0.15,"algorithm":"ff","seed":null,"annealing":null,"scheme":"dedicated","bidirectional":false,"allow_overlap":false,"constraints":null,"id":"silver","state":"working","working":{"nodes":["C","Düren"],"links":["cd"],"fibers":[0],"wavelength":1,"frequency_thz":191.4},"protection":null,"protection_available":null,"unprotected_risks":["cd"],"failure_probability":0.13333333333333333,"cost":1.0166666666666666}}');
INSERT INTO "events" VALUES(2,6,'released','{"id":6,"type":"released","time":"2026-12-21T05:30:19.533124Z","demand_id":"gone","state":null,"risk":null,"demand":null}');
INSERT INTO "events" VALUES(2,7,'topology_changed','{"id":7,"type":"topology_changed","time":"2026-12-21T05:30:19.544660Z","demand_id":null,"state":null,"risk":null,"demand":null}');
INSERT INTO "events" VALUES(2,8,'risk_down','{"id":8,"type":"risk_down","time":"2026-12-21T05:30:19.566070Z","demand_id":null,"state":null,"risk":"duct","demand":null}');
INSERT INTO "events" VALUES(2,9,'switched','{"id":9,"type":"switched","time":"2026-12-21T05:30:19.566218Z","demand_id":"gold","state":"switched","risk":"duct","demand":null}');
INSERT INTO "events" VALUES(2,10,'down','{"id":10,"type":"down","time":"2026-12-21T05:30:19.566353Z","demand_id":"bronze","state":"down","risk":"duct","demand":null}');
CREATE TABLE numbering (
	first_revision BIGINT NOT NULL
);
INSERT INTO "numbering" VALUES(1);
CREATE TABLE topologies (
	"key" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
	name TEXT NOT NULL,
	first_revision BIGINT NOT NULL,
	revision BIGINT NOT NULL,
	version BIGINT NOT NULL,
	UNIQUE (name)
);
INSERT INTO "topologies" VALUES(2,'metro',1,10,7);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('topologies',2);
COMMIT;
