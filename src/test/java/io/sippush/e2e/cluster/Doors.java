package io.sippush.e2e.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.sippush.e2e.server.Packaged;
import io.sippush.testcore.TestCore;
import java.io.IOException;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;
import org.awaitility.core.ConditionFactory;

/** One node's HTTP listeners, and the configuration under which these credentials open them. */
record Doors(String api, String admin) {
  static final ObjectMapper JSON = new ObjectMapper();
  static final String PSA = "sip:psa@example.test";

  static String config(TestCore core, String more) {
    return Packaged.config(core.uri()).replace("admin: {", "admin: {user: a, secret: b, ")
        + Packaged.INITIATOR
        + more;
  }

  static ConditionFactory soon() {
    return await()
        .atMost(Duration.ofSeconds(90))
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(50));
  }

  HttpResponse<String> offer(String query, String key, String body, Duration patience)
      throws IOException, InterruptedException {
    return Packaged.send(
        Packaged.request(api + "/v1/pushes?app=mms.ua&" + query)
            .header("Idempotency-Key", key)
            .timeout(patience)
            .POST(HttpRequest.BodyPublishers.ofString(body)));
  }

  String push(String query, String body) throws IOException, InterruptedException {
    HttpResponse<String> answer =
        offer(query, UUID.randomUUID().toString(), body, Duration.ofSeconds(60));
    assertThat(answer.statusCode()).as(answer.body()).isEqualTo(202);
    return JSON.readTree(answer.body()).get("id").asText();
  }

  HttpResponse<String> call(String method, String path, String body)
      throws IOException, InterruptedException {
    return Packaged.send(
        Packaged.request(admin + path).method(method, HttpRequest.BodyPublishers.ofString(body)));
  }

  JsonNode get(String path) throws IOException, InterruptedException {
    return JSON.readTree(call("GET", path, "").body());
  }

  boolean isReady() throws IOException, InterruptedException {
    return call("GET", "/health/ready", "").statusCode() == 200;
  }

  JsonNode awaitState(String id, String state) {
    return soon()
        .until(
            () -> get("/admin/v1/pushes/" + id), push -> push.path("state").asText().equals(state));
  }

  /** A field of each node, as the console gets it. */
  Map<String, String> nodes(String field) throws IOException, InterruptedException {
    Map<String, String> values = new TreeMap<>();
    get("/console/data/overview")
        .path("nodes")
        .forEach(node -> values.put(node.get("name").asText(), node.get(field).asText()));
    return values;
  }

  List<JsonNode> chargingRecords() throws IOException, InterruptedException {
    return JSON.readerFor(JsonNode.class)
        .<JsonNode>readValues(call("GET", "/admin/v1/charging?format=jsonl", "").body())
        .readAll();
  }
}
