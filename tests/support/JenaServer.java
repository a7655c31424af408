import com.sun.net.httpserver.*;
import java.io.*;
import java.net.*;
import java.nio.charset.StandardCharsets;
import java.util.*;
import java.util.concurrent.*;
import org.apache.jena.query.*;
import org.apache.jena.riot.*;
import org.apache.jena.sparql.core.*;
import org.apache.jena.system.Txn;
import org.apache.jena.tdb2.TDB2Factory;
import org.apache.jena.update.UpdateAction;

/** Jena behind the SPARQL Protocol, since Fuseki is not packaged: /arq is in memory, and /tdb2 on disk. */
public class JenaServer {
    public static void main(String[] arguments) throws IOException {
        System.setProperty("sun.net.httpserver.nodelay", "true");
        var server = HttpServer.create(new InetSocketAddress("127.0.0.1", Integer.parseInt(arguments[0])), 0);
        var datasets = Map.of("/arq", DatasetFactory.createTxnMem(), "/tdb2", TDB2Factory.connectDataset("tdb2"));
        datasets.forEach((path, dataset) -> server.createContext(path, exchange -> answer(exchange, dataset)));
        server.setExecutor(Executors.newCachedThreadPool());
        server.start();
    }

    static void answer(HttpExchange exchange, Dataset dataset) throws IOException {
        var body = new ByteArrayOutputStream();
        int status = 200;
        String type = "text/plain";
        try {
            if (exchange.getRequestURI().getPath().endsWith("/data")) {
                Txn.executeWrite(dataset, () -> RDFDataMgr.read(dataset, exchange.getRequestBody(), Lang.TRIG));
            } else {
                var form = form(new String(exchange.getRequestBody().readAllBytes(), StandardCharsets.UTF_8));
                if (form.containsKey("update")) {
                    Txn.executeWrite(dataset, () -> UpdateAction.parseExecute(form.get("update").get(0), dataset));
                } else {
                    type = Txn.calculateRead(dataset, () -> query(form, dataset, body));
                }
            }
        } catch (RuntimeException error) {
            status = error instanceof QueryCancelledException ? 503 : error instanceof QueryParseException ? 400 : 500;
            body.reset();
            body.write((status == 503 ? "Query timed out" : error.toString()).getBytes(StandardCharsets.UTF_8));
        }
        exchange.getResponseHeaders().set("Content-Type", type);
        exchange.getResponseHeaders().set("Fuseki-Request-Id", "1");
        exchange.sendResponseHeaders(status, body.size() == 0 ? -1 : body.size());
        body.writeTo(exchange.getResponseBody());
        exchange.close();
    }

    static String query(Map<String, List<String>> form, Dataset dataset, OutputStream body) {
        Query query = QueryFactory.create(form.get("query").get(0), Syntax.syntaxSPARQL_11);
        var graphs = DatasetDescription.create(
            form.getOrDefault("default-graph-uri", List.of()), form.getOrDefault("named-graph-uri", List.of()));
        if (graphs.isEmpty() && query.hasDatasetDescription()) graphs = query.getDatasetDescription();
        if (!graphs.isEmpty()) dataset = DynamicDatasets.dynamicDataset(graphs, dataset, false);
        query.getGraphURIs().clear();
        query.getNamedGraphURIs().clear();
        var builder = QueryExecution.dataset(dataset).query(query);
        if (form.containsKey("timeout")) builder.timeout(Long.parseLong(form.get("timeout").get(0)), TimeUnit.SECONDS);
        try (var execution = builder.build()) {
            if (query.isConstructType()) {
                RDFDataMgr.writeTriples(body, execution.execConstructTriples());
                return "application/n-triples";
            }
            if (query.isAskType()) ResultSetFormatter.outputAsJSON(body, execution.execAsk());
            else ResultSetFormatter.outputAsJSON(body, execution.execSelect());
            return "application/sparql-results+json";
        }
    }

    static Map<String, List<String>> form(String text) {
        var fields = new HashMap<String, List<String>>();
        for (String field : text.split("&")) {
            String[] parts = field.split("=", 2);
            fields.computeIfAbsent(parts[0], name -> new ArrayList<>())
                .add(URLDecoder.decode(parts[1], StandardCharsets.UTF_8));
        }
        return fields;
    }
}
