package io.sippush.internal.server;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.networknt.schema.Schema;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.yaml.snakeyaml.Yaml;

/** The OpenAPI document, as a judge of every answer that a test gets. */
final class Contract {
  static final ObjectMapper JSON = new ObjectMapper();
  static final JsonNode DOCUMENT = load();
  private static final Map<String, Schema> SCHEMAS = new ConcurrentHashMap<>();

  private Contract() {}

  private static JsonNode load() {
    try {
      JsonNode document =
          JSON.valueToTree(
              new Yaml().<Object>load(Files.readString(Rig.ROOT.resolve("docs/openapi.yaml"))));
      // Clients must allow for new members, but the server may send none that is undocumented.
      for (JsonNode schema : document.at("/components/schemas")) {
        if (schema.has("properties")) {
          ((ObjectNode) schema).put("additionalProperties", false);
        }
      }
      return document;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static JsonNode resolve(JsonNode node) {
    return node.has("$ref") ? DOCUMENT.at(node.get("$ref").asText().substring(1)) : node;
  }

  static void check(HttpResponse<String> response) throws IOException {
    String method = response.request().method().toLowerCase(Locale.ROOT);
    String path = response.uri().getRawPath();
    Optional<JsonNode> operation =
        DOCUMENT.get("paths").properties().stream()
            .filter(entry -> path.matches(entry.getKey().replaceAll("\\{\\w+}", "[^/]+")))
            .map(entry -> entry.getValue().path(method))
            .filter(JsonNode::isObject)
            .findFirst();
    if (operation.isEmpty()) {
      assertThat(response.statusCode()).isIn(404, 405);
      validate("#/components/schemas/Problem", response.body());
      return;
    }
    JsonNode documented = resolve(operation.get().at("/responses/" + response.statusCode()));
    assertThat(documented.isObject())
        .as("%s is documented: %s", response, response.body())
        .isTrue();
    for (Map.Entry<String, JsonNode> header : documented.path("headers").properties()) {
      if (header.getValue().path("required").asBoolean()) {
        assertThat(response.headers().firstValue(header.getKey())).isPresent();
      }
    }
    if (!response.body().isEmpty()) {
      String type = response.headers().firstValue("Content-Type").orElseThrow().split(";")[0];
      assertThat(documented.path("content").has(type)).as("%s as %s", response, type).isTrue();
      JsonNode schema = documented.path("content").path(type).path("schema");
      if (schema.isObject()) {
        validate(schema.get("$ref").asText(), response.body());
      }
    }
  }

  static void validate(String ref, String body) throws IOException {
    Schema schema =
        SCHEMAS.computeIfAbsent(
            ref,
            key ->
                SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12)
                    .getSchema(
                        JSON.createObjectNode()
                            .put("$ref", ref)
                            .<JsonNode>set("components", DOCUMENT.get("components"))));
    assertThat(schema.validate(JSON.readTree(body))).as(body).isEmpty();
  }
}
