import java.math.BigDecimal;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import org.openapitools.client.ApiClient;
import org.openapitools.client.ApiException;
import org.openapitools.client.api.DemandsApi;
import org.openapitools.client.api.TopologiesApi;
import org.openapitools.client.model.*;

/** Provisions, gets blocked and releases through the generated Java client. See .ci/clients. */
public class Driver {
    public static void main(String[] arguments) throws Exception {
        var client = new ApiClient();
        client.updateBaseUri(arguments[0]);
        var topologies = new TopologiesApi(client);
        var demands = new DemandsApi(client);

        // A triangle with one wavelength has room for one protected demand from A to B.
        var links = List.of(
                link("A", "B").signal(new Signal().gsnrDb(20.5)),
                link("B", "C").signal(new Signal().gsnrDb(Map.of("100G", 18))),
                link("C", "A"));
        var mode = new Mode().name("100G").rateGbps(new BigDecimal(100)).slots(1);
        var triangle = new Topology().wavelengths(1).links(links).addModesItem(mode);
        triangle.defaultAlgorithm(Topology.DefaultAlgorithmEnum.EXACT);
        topologies.putTopology("java", triangle, null, null, null);
        var stored = topologies.getTopology("java", null).getLinks();
        expect(Map.of("100G", 18.0), stored.get(1).getSignal().getGsnrDb());

        var request = new DemandRequest().source("A").destination("B");
        var demand = demands.provision("java", request, null);
        expect(List.of("A", "C", "B"), demand.getProtection().getNodes());
        expect(Demand.AlgorithmEnum.EXACT, demand.getAlgorithm());
        var exported = demands.exportDemands("java", null).toPath();
        expect(true, Files.readString(exported).contains(demand.getId()));

        try {
            demands.provision("java", request, null);
            throw new AssertionError("the second demand was not blocked");
        } catch (ApiException refusal) {
            var problem = client.getObjectMapper().readValue(refusal.getResponseBody(), Problem.class);
            expect("no_working_wavelength", problem.getCode());
        }

        demands.release("java", demand.getId(), null);
        expect("A-B", demands.provision("java", request, true).getWorking().getLinks().get(0));
        System.out.println("The generated Java client works.");
    }

    static Link link(String source, String target) {
        return new Link().source(source).target(target);
    }

    static void expect(Object expected, Object found) {
        if (!expected.equals(found)) {
            throw new AssertionError("expected " + expected + ", found " + found);
        }
    }
}
