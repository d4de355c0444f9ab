BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL,
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0002');
CREATE TABLE demands (
	topology INTEGER NOT NULL,
	id TEXT NOT NULL,
	rank BIGINT NOT NULL,
	document TEXT NOT NULL,
	PRIMARY KEY (topology, id),
	FOREIGN KEY(topology) REFERENCES topologies ("key")
);
INSERT INTO "demands" VALUES(2,'silver',5,'{"source":"C","destination":"Düren","mcfp":0.15,"algorithm":"ff","seed":null,"annealing":null,"scheme":"dedicated","bidirectional":false,"allow_overlap":false,"constraints":null,"slots":1,"rate_gbps":null,"mode":null,"metric":null,"id":"silver","state":"working","working":{"nodes":["C","Düren"],"links":["cd"],"length_km":90.0,"fibers":[0],"wavelength":1,"slots":1,"frequency_thz":191.4,"width_ghz":50.0,"n":-272,"m":4,"mode":null,"carriers":null,"gsnr_db":null,"margin_db":null},"protection":null,"protection_available":null,"unprotected_risks":["cd"],"failure_probability":0.13333333333333333,"cost":1.0166666666666666}');
INSERT INTO "demands" VALUES(2,'wide',16,'{"source":"B","destination":"C","mcfp":0.2,"algorithm":"sa","seed":null,"annealing":null,"scheme":"shared","bidirectional":false,"allow_overlap":false,"constraints":null,"slots":3,"rate_gbps":null,"mode":null,"metric":null,"id":"wide","state":"working","working":{"nodes":["B","C"],"links":["bc"],"length_km":90.0,"fibers":[0],"wavelength":1,"slots":3,"frequency_thz":191.45,"width_ghz":150.0,"n":-264,"m":12,"mode":null,"carriers":null,"gsnr_db":null,"margin_db":null},"protection":null,"protection_available":null,"unprotected_risks":["bc"],"failure_probability":0.13333333333333333,"cost":3.066666666666667}');
INSERT INTO "demands" VALUES(2,'gold',2,'{"source":"A","destination":"B","mcfp":0.0,"algorithm":"sa","seed":7,"annealing":{"rep":10,"t0":6.0,"tf":1.0,"alpha":0.9},"scheme":"shared","bidirectional":true,"allow_overlap":false,"constraints":null,"slots":1,"rate_gbps":null,"mode":null,"metric":null,"id":"gold","state":"switched","working":{"nodes":["A","B"],"links":["ab"],"length_km":126.0,"fibers":[0],"wavelength":0,"slots":1,"frequency_thz":191.35,"width_ghz":50.0,"n":-280,"m":4,"mode":null,"carriers":null,"gsnr_db":null,"margin_db":null},"protection":{"nodes":["A","Düren","C","B"],"links":["da","cd","bc"],"length_km":270.0,"fibers":[0,0,0],"wavelength":0,"slots":1,"frequency_thz":191.35,"width_ghz":50.0,"n":-280,"m":4,"mode":null,"carriers":null,"gsnr_db":null,"margin_db":null,"shared_links":[]},"protection_available":true,"unprotected_risks":[],"failure_probability":0.0,"cost":4.0}');
INSERT INTO "demands" VALUES(2,'bronze',4,'{"source":"B","destination":"Düren","mcfp":1.0,"algorithm":"sa","seed":null,"annealing":null,"scheme":"shared","bidirectional":false,"allow_overlap":false,"constraints":{"exclude_nodes":[],"exclude_links":[],"max_hops":1,"max_length_km":null,"node_disjoint":false,"wavelength_range":null},"slots":1,"rate_gbps":null,"mode":null,"metric":null,"id":"bronze","state":"down","working":{"nodes":["B","Düren"],"links":["bd"],"length_km":90.0,"fibers":[0],"wavelength":0,"slots":1,"frequency_thz":191.35,"width_ghz":50.0,"n":-280,"m":4,"mode":null,"carriers":null,"gsnr_db":null,"margin_db":null},"protection":null,"protection_available":null,"unprotected_risks":["bd","duct"],"failure_probability":0.2,"cost":1.8}');
INSERT INTO "demands" VALUES(2,'fast',15,'{"source":"A","destination":"C","mcfp":0.2,"algorithm":"sa","seed":null,"annealing":null,"scheme":"shared","bidirectional":false,"allow_overlap":false,"constraints":{"exclude_nodes":[],"exclude_links":[],"max_hops":null,"max_length_km":null,"node_disjoint":false,"wavelength_range":[60,79]},"slots":null,"rate_gbps":400.0,"mode":null,"metric":"length","id":"fast","state":"down","working":{"nodes":["A","B","C"],"links":["ab","bc"],"length_km":216.0,"fibers":[0,0],"wavelength":60,"slots":9,"frequency_thz":194.55,"width_ghz":450.0,"n":232,"m":36,"mode":"far","carriers":4,"gsnr_db":20.871,"margin_db":7.659},"protection":{"nodes":["A","Düren","C"],"links":["da","cd"],"length_km":180.0,"fibers":[0,0],"wavelength":60,"slots":9,"frequency_thz":194.55,"width_ghz":450.0,"n":232,"m":36,"mode":"far","carriers":4,"gsnr_db":20.379,"margin_db":7.379,"shared_links":[]},"protection_available":true,"unprotected_risks":["duct","bc"],"failure_probability":0.2,"cost":3564.0}');
CREATE TABLE documents (
	topology INTEGER NOT NULL,
	nodes INTEGER NOT NULL,
	links INTEGER NOT NULL,
	document TEXT NOT NULL,
	PRIMARY KEY (topology),
	FOREIGN KEY(topology) REFERENCES topologies ("key")
);
INSERT INTO "documents" VALUES(2,4,5,'{"name":"metro","wavelengths":80,"nodes":[{"name":"A","latitude":45.1,"longitude":7.7,"x":null,"y":null,"roadm":{"add_drop_osnr_db":38.0,"pmd_ps":0.0,"pdl_db":0.0}},{"name":"B","latitude":null,"longitude":null,"x":null,"y":null},{"name":"C","latitude":null,"longitude":null,"x":null,"y":null},{"name":"Düren","latitude":null,"longitude":null,"x":null,"y":null}],"links":[{"id":"ab","source":"A","target":"B","fibers":2,"wavelengths":null,"length_km":126.0,"failure_weight":3.0,"failure_probability":0.4,"signal":{"gsnr_db":{"far":24.0},"dispersion_ps_nm":0.0,"pmd_ps":0.0,"pdl_db":0.3},"reverse_signal":{"gsnr_db":23.5,"dispersion_ps_nm":0.0,"pmd_ps":0.0,"pdl_db":0.0}},{"id":"bc","source":"B","target":"C","fibers":1,"wavelengths":null,"length_km":90.0,"failure_weight":1.0,"failure_probability":0.13333333333333333,"signal":{"gsnr_db":{"far":24.0},"dispersion_ps_nm":0.0,"pmd_ps":0.0,"pdl_db":0.3},"reverse_signal":{"gsnr_db":23.5,"dispersion_ps_nm":0.0,"pmd_ps":0.0,"pdl_db":0.0}},{"id":"cd","source":"C","target":"Düren","fibers":1,"wavelengths":null,"length_km":90.0,"failure_weight":1.0,"failure_probability":0.13333333333333333,"signal":{"gsnr_db":{"far":24.0},"dispersion_ps_nm":0.0,"pmd_ps":0.0,"pdl_db":0.3},"reverse_signal":{"gsnr_db":23.5,"dispersion_ps_nm":0.0,"pmd_ps":0.0,"pdl_db":0.0}},{"id":"da","source":"Düren","target":"A","fibers":1,"wavelengths":null,"length_km":90.0,"failure_weight":1.0,"failure_probability":0.13333333333333333,"signal":{"gsnr_db":{"far":24.0},"dispersion_ps_nm":0.0,"pmd_ps":0.0,"pdl_db":0.3},"reverse_signal":{"gsnr_db":23.5,"dispersion_ps_nm":0.0,"pmd_ps":0.0,"pdl_db":0.0}},{"id":"bd","source":"B","target":"Düren","fibers":1,"wavelengths":null,"length_km":90.0,"failure_weight":1.0,"failure_probability":0.13333333333333333,"signal":{"gsnr_db":{"far":24.0},"dispersion_ps_nm":0.0,"pmd_ps":0.0,"pdl_db":0.3},"reverse_signal":{"gsnr_db":23.5,"dispersion_ps_nm":0.0,"pmd_ps":0.0,"pdl_db":0.0}}],"risk_groups":[{"id":"duct","links":["ab","bd"],"failure_weight":0.5,"failure_probability":0.06666666666666667}],"candidates":{"method":"dpm","k1":20,"k2":10,"k":null,"metric":"hops"},"grid":{"start_thz":191.35,"spacing_ghz":50.0},"modes":[{"name":"near","rate_gbps":200.0,"slots":2,"reach_km":150.0},{"name":"far","rate_gbps":100.0,"slots":2,"reach_km":null,"required_gsnr_db":12.0,"baud_rate_gbd":32.0,"tx_osnr_db":40.0,"penalties":{"dispersion_ps_nm":[],"pmd_ps":[],"pdl_db":[[2.0,1.0]]}}],"guard_slots":1,"system_margin_db":1.0,"reserved":[{"links":null,"first":10,"last":11}]}');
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
INSERT INTO "events" VALUES(2,11,'risk_up','{"id":11,"type":"risk_up","time":"2026-12-21T10:27:58.106139Z","demand_id":null,"state":null,"risk":"duct","demand":null}');
INSERT INTO "events" VALUES(2,12,'reverted','{"id":12,"type":"reverted","time":"2026-12-21T10:27:58.106218Z","demand_id":"gold","state":"working","risk":"duct","demand":null}');
INSERT INTO "events" VALUES(2,13,'reverted','{"id":13,"type":"reverted","time":"2026-12-21T10:27:58.106312Z","demand_id":"bronze","state":"working","risk":"duct","demand":null}');
INSERT INTO "events" VALUES(2,14,'topology_changed','{"id":14,"type":"topology_changed","time":"2026-12-21T10:27:58.117016Z","demand_id":null,"state":null,"risk":null,"demand":null}');
INSERT INTO "events" VALUES(2,15,'provisioned','{"id":15,"type":"provisioned","time":"2026-12-21T10:27:58.236758Z","demand_id":"fast","state":"working","risk":null,"demand":{"source":"A","destination":"C","mcfp":0.2,"algorithm":"sa","seed":null,"annealing":null,"scheme":"shared","bidirectional":false,"allow_overlap":false,"constraints":{"exclude_nodes":[],"exclude_links":[],"max_hops":null,"max_length_km":null,"node_disjoint":false,"wavelength_range":[60,79]},"slots":null,"rate_gbps":400.0,"mode":null,"metric":"length","id":"fast","state":"working","working":{"nodes":["A","B","C"],"links":["ab","bc"],"length_km":216.0,"fibers":[0,0],"wavelength":60,"slots":9,"frequency_thz":194.55,"width_ghz":450.0,"n":232,"m":36,"mode":"far","carriers":4,"gsnr_db":20.871,"margin_db":7.659},"protection":{"nodes":["A","Düren","C"],"links":["da","cd"],"length_km":180.0,"fibers":[0,0],"wavelength":60,"slots":9,"frequency_thz":194.55,"width_ghz":450.0,"n":232,"m":36,"mode":"far","carriers":4,"gsnr_db":20.379,"margin_db":7.379,"shared_links":[]},"protection_available":true,"unprotected_risks":["duct","bc"],"failure_probability":0.2,"cost":3564.0}}');
INSERT INTO "events" VALUES(2,16,'provisioned','{"id":16,"type":"provisioned","time":"2026-12-21T10:27:58.240504Z","demand_id":"wide","state":"working","risk":null,"demand":{"source":"B","destination":"C","mcfp":0.2,"algorithm":"sa","seed":null,"annealing":null,"scheme":"shared","bidirectional":false,"allow_overlap":false,"constraints":null,"slots":3,"rate_gbps":null,"mode":null,"metric":null,"id":"wide","state":"working","working":{"nodes":["B","C"],"links":["bc"],"length_km":90.0,"fibers":[0],"wavelength":1,"slots":3,"frequency_thz":191.45,"width_ghz":150.0,"n":-264,"m":12,"mode":null,"carriers":null,"gsnr_db":null,"margin_db":null},"protection":null,"protection_available":null,"unprotected_risks":["bc"],"failure_probability":0.13333333333333333,"cost":3.066666666666667}}');
INSERT INTO "events" VALUES(2,17,'risk_down','{"id":17,"type":"risk_down","time":"2026-12-21T10:27:58.242172Z","demand_id":null,"state":null,"risk":"duct","demand":null}');
INSERT INTO "events" VALUES(2,18,'switched','{"id":18,"type":"switched","time":"2026-12-21T10:27:58.242264Z","demand_id":"gold","state":"switched","risk":"duct","demand":null}');
INSERT INTO "events" VALUES(2,19,'down','{"id":19,"type":"down","time":"2026-12-21T10:27:58.242350Z","demand_id":"bronze","state":"down","risk":"duct","demand":null}');
INSERT INTO "events" VALUES(2,20,'down','{"id":20,"type":"down","time":"2026-12-21T10:27:58.242381Z","demand_id":"fast","state":"down","risk":"duct","demand":null}');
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
INSERT INTO "topologies" VALUES(2,'metro',1,20,14);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('topologies',2);
COMMIT;
