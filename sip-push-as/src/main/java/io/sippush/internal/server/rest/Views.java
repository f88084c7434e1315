package io.sippush.internal.server.rest;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.sippush.internal.gateway.model.Address;
import io.sippush.internal.gateway.model.AddressStatus;
import io.sippush.internal.gateway.model.Attempt;
import io.sippush.internal.gateway.model.Cancellation;
import io.sippush.internal.gateway.model.PushStatus;
import io.sippush.internal.gateway.model.RecipientView;
import io.sippush.internal.gateway.model.Tokens;
import java.util.Collection;
import java.util.List;
import java.util.Optional;

/** The gateway's values as JSON. docs/openapi.yaml has the schemas. */
final class Views {
  private Views() {}

  static ObjectNode object() {
    return JsonNodeFactory.instance.objectNode();
  }

  static ObjectNode push(PushStatus push) {
    ObjectNode json = object().put("id", push.id()).put("state", push.state().token());
    push.pushId().ifPresent(pushId -> json.put("push-id", pushId));
    json.put("initiator", push.initiator())
        .put("app", push.resource().toString())
        .put("content-type", push.contentType());
    if (push.size() >= 0) {
      json.put("size", push.size());
    }
    Optional.ofNullable(push.context().get(GbaPush.SESSION))
        .ifPresent(session -> json.put(GbaPush.SESSION, Integer.parseInt(session)));
    json.put("priority", Tokens.of(push.priority()))
        .put("delivery", Tokens.of(push.method()))
        .put("received", push.received().toString())
        .put("expires", push.expires().toString());
    json.putArray("recipients").addAll(push.addresses().stream().map(Views::address).toList());
    return json;
  }

  private static ObjectNode address(AddressStatus address) {
    ObjectNode json = object().put("to", address.address()).put("state", address.state().token());
    address.evidence().ifPresent(evidence -> json.put("evidence", Tokens.of(evidence)));
    json.put("detail", address.detail());
    address.eventTime().ifPresent(time -> json.put("finished", time.toString()));
    json.put("attempt-count", address.attemptCount());
    json.putArray("attempts").addAll(address.attempts().stream().map(Views::attempt).toList());
    address
        .reply()
        .ifPresent(
            reply ->
                json.putObject("reply")
                    .put("content-type", reply.contentType())
                    .put("base64", reply.bytes()));
    address
        .group()
        .ifPresent(
            tally ->
                json.putObject("group")
                    .put("members", tally.members())
                    .put("pending", tally.pending())
                    .put("delivered", tally.delivered()));
    return json;
  }

  /** Empty members are left out. */
  private static ObjectNode attempt(Attempt attempt) {
    ObjectNode json =
        object()
            .put("number", attempt.number())
            .put("at", attempt.at().toString())
            .put("bearer", attempt.bearer())
            .put("target", attempt.target())
            .put("mode", attempt.mode())
            .put("call-id", attempt.callId())
            .put("outcome", attempt.outcome())
            .put("detail", attempt.detail());
    json.properties().removeIf(member -> member.getValue().asText().isEmpty());
    return json;
  }

  static ObjectNode cancellation(String id, List<Cancellation> results) {
    ObjectNode json = object().put("id", id);
    ArrayNode recipients = json.putArray("recipients");
    for (Cancellation each : results) {
      recipients
          .addObject()
          .put("to", each.address())
          .put("result", Tokens.of(each.result()))
          .put("detail", each.detail());
    }
    return json;
  }

  static ObjectNode recipient(Address address, RecipientView view) {
    ObjectNode json =
        object().put("uri", address.canonical()).put("presence", Tokens.of(view.presence()));
    texts(json, "identities", view.identities());
    ArrayNode terminals = json.put("waiting", view.waiting()).putArray("terminals");
    for (RecipientView.Terminal terminal : view.terminals()) {
      ObjectNode item = terminals.addObject();
      terminal.instance().ifPresent(instance -> item.put("instance", instance));
      terminal.gruu().ifPresent(gruu -> item.put("gruu", gruu));
      terminal.resources().ifPresent(resources -> texts(item, "resources", resources));
      ObjectNode capabilities = item.putObject("capabilities");
      terminal.capabilities().forEach((name, values) -> texts(capabilities, name, values));
    }
    ArrayNode sources = json.putArray("sources");
    for (RecipientView.Source source : view.sources()) {
      sources
          .addObject()
          .put("source", source.name())
          .put("at", source.at().toString())
          .put("said", source.said());
    }
    return json;
  }

  static ObjectNode texts(ObjectNode json, String name, Collection<?> values) {
    ArrayNode array = json.putArray(name);
    values.forEach(value -> array.add(value.toString()));
    return json;
  }
}
