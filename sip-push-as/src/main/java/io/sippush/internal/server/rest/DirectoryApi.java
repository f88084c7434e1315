package io.sippush.internal.server.rest;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.sippush.featuretags.internal.HeaderText;
import io.sippush.internal.gateway.Directory;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.Refusal.Reason;
import io.sippush.internal.gateway.model.Rule;
import io.sippush.internal.gateway.model.TelephoneNumbers;
import io.sippush.internal.gateway.model.Tokens;
import io.sippush.internal.gateway.store.DirectoryQueries;
import io.sippush.internal.server.http.Call;
import io.sippush.internal.server.http.Query;
import io.sippush.internal.server.http.Route;
import io.sippush.internal.server.text.TextInput;
import io.sippush.internal.server.text.Words;
import java.io.IOException;
import java.io.PushbackInputStream;
import java.io.Reader;
import java.nio.charset.Charset;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.eclipse.jetty.http.MimeTypes;

/**
 * Aliases, groups and subscriber rules. Nothing changes by GET or POST, the only methods that a
 * page of another site can make a browser send unasked.
 */
public final class DirectoryApi {
  private static final int PAGE = 1000;
  private static final long MAX_CSV_BYTES = 256L * 1024 * 1024;

  private final Directory directory;
  private final TelephoneNumbers numbers;

  private enum Action {
    ALLOW,
    BLOCK
  }

  public DirectoryApi(Directory directory, TelephoneNumbers numbers) {
    this.numbers = numbers;
    this.directory = directory;
  }

  public List<Route> routes() {
    String aliases = "/admin/v1/aliases";
    String groups = "/admin/v1/groups";
    String rules = "/admin/v1/rules";
    return List.of(
        Route.of(
            "GET", aliases, call -> list(call, "aliases", DirectoryQueries.Alias.class), "after"),
        Route.of("PATCH", aliases, call -> imported(call, directory.importAliases(csv(call)))),
        Route.of("GET", aliases + "/{name}", call -> show(call, DirectoryQueries.Alias.class)),
        Route.of("PUT", aliases + "/{name}", this::putAlias, "uri"),
        Route.of("DELETE", aliases + "/{name}", call -> remove(call, DirectoryQueries.Alias.class)),
        Route.of(
            "GET", groups, call -> list(call, "groups", DirectoryQueries.Group.class), "after"),
        Route.of("GET", groups + "/{name}", call -> show(call, DirectoryQueries.Group.class)),
        Route.of("PUT", groups + "/{name}", this::putGroup),
        Route.of("PATCH", groups + "/{name}", this::changeGroup, "add", "remove"),
        Route.of("DELETE", groups + "/{name}", call -> remove(call, DirectoryQueries.Group.class)),
        Route.of("GET", groups + "/{name}/members", this::members, "after"),
        Route.of("PATCH", rules, call -> imported(call, directory.importRules(csv(call)))),
        Route.of("GET", rules + "/{uri}", this::rules),
        Route.of("PUT", rules + "/{uri}", this::putRule, "initiator", "app", "action"),
        Route.of("DELETE", rules + "/{uri}", this::removeRule, "initiator", "app"));
  }

  private void list(Call call, String member, Class<? extends DirectoryQueries.Entry> kind) {
    Map<String, DirectoryQueries.Entry> page =
        directory.list(call.query().get("after").orElse(""), PAGE);
    ObjectNode json = Views.object();
    ArrayNode items = json.putArray(member);
    page.forEach(
        (name, entry) -> {
          if (kind.isInstance(entry)) {
            items.add(view(name, entry));
          }
        });
    sendPage(call, json, List.copyOf(page.keySet()));
  }

  private void members(Call call) {
    List<Recipient> page =
        directory.members(
            call.subject(),
            call.query().get("after", Query.spaceless(uri -> uri)).orElse(""),
            PAGE);
    sendPage(call, Views.texts(Views.object(), "members", page), page);
  }

  private static void sendPage(Call call, ObjectNode json, List<?> keys) {
    call.json(200, keys.size() < PAGE ? json : json.put("next", keys.get(PAGE - 1).toString()));
  }

  private void show(Call call, Class<? extends DirectoryQueries.Entry> kind) {
    call.json(200, view(call.subject(), find(call, kind)));
  }

  private void remove(Call call, Class<? extends DirectoryQueries.Entry> kind) {
    find(call, kind);
    directory.remove(call.subject());
    call.noContent();
  }

  private DirectoryQueries.Entry find(Call call, Class<? extends DirectoryQueries.Entry> kind) {
    String what = kind.getSimpleName().toLowerCase(Locale.ROOT);
    return directory
        .find(call.subject())
        .filter(kind::isInstance)
        .orElseThrow(
            () ->
                Reason.ADDRESS_NOT_FOUND.at(
                    "name", "No " + what + " is called " + call.subject() + "."));
  }

  private static ObjectNode view(String name, DirectoryQueries.Entry entry) {
    ObjectNode json = Views.object().put("name", name);
    return entry instanceof DirectoryQueries.Alias alias
        ? json.put("uri", alias.recipient().uri())
        : json.put("size", ((DirectoryQueries.Group) entry).size());
  }

  private void putAlias(Call call) {
    directory.putAliases(Map.of(call.subject(), call.query().require("uri", this::recipient)));
    show(call, DirectoryQueries.Alias.class);
  }

  private void putGroup(Call call) throws IOException {
    directory.importGroup(call.subject(), csv(call));
    show(call, DirectoryQueries.Group.class);
  }

  private void changeGroup(Call call) {
    directory.changeGroup(
        call.subject(),
        call.query().all("add", this::recipient),
        call.query().all("remove", text -> asStored(Query.withItsPlus(text))).stream()
            .flatMap(List::stream)
            .toList());
    show(call, DirectoryQueries.Group.class);
  }

  private void rules(Call call) {
    ObjectNode json = Views.object();
    json.putArray("rules")
        .addAll(
            subscribers(call).stream()
                .flatMap(each -> directory.rules(each).stream())
                .map(DirectoryApi::view)
                .toList());
    call.json(200, json);
  }

  private void putRule(Call call) {
    Rule rule =
        rule(
            call,
            call.query().require("action", text -> Words.choice(Action.class, text))
                == Action.ALLOW);
    directory.putRules(List.of(rule));
    call.json(200, view(rule));
  }

  private void removeRule(Call call) {
    Rule rule = rule(call, false);
    if (subscribers(call).stream()
        .noneMatch(each -> directory.removeRule(each, rule.initiator(), rule.resource()))) {
      throw Reason.ADDRESS_NOT_FOUND.at(
          "uri", "This subscriber has no rule for that initiator and app.");
    }
    call.noContent();
  }

  private Rule rule(Call call, boolean allow) {
    Recipient subscriber =
        Query.parse("uri", call.subject(), allow ? numbers::recipient : numbers::toBlock);
    String initiator = call.query().get("initiator").orElse(Rule.ANY);
    return Query.parse(
        "app",
        call.query().get("app").orElse(Rule.ANY),
        app -> new Rule(subscriber, initiator, app, allow));
  }

  private List<Recipient> subscribers(Call call) {
    return Stream.concat(
            Query.parse("uri", call.subject(), this::asStored).stream(),
            Stream.of(Query.parse("uri", call.subject(), numbers::toBlock)))
        .distinct()
        .toList();
  }

  private Recipient recipient(String text) {
    return numbers.recipient(Query.withItsPlus(text));
  }

  /** The recipient, and then its literal form, which may have been stored under another country. */
  private List<Recipient> asStored(String text) {
    Recipient read = numbers.recipient(text);
    try {
      return Stream.of(read, Recipient.of(text)).distinct().toList();
    } catch (IllegalArgumentException neverStored) {
      return List.of(read);
    }
  }

  private static ObjectNode view(Rule rule) {
    return Views.object()
        .put("subscriber", rule.subscriber().uri())
        .put("initiator", rule.initiator())
        .put("app", rule.resource())
        .put("action", Tokens.of(rule.allow() ? Action.ALLOW : Action.BLOCK));
  }

  private static void imported(Call call, long rows) {
    call.json(200, Views.object().put("imported", rows));
  }

  private static Reader csv(Call call) throws IOException {
    call.limitBody(MAX_CSV_BYTES);
    String name = MimeTypes.getCharsetFromContentType(call.header("Content-Type"));
    PushbackInputStream body = new PushbackInputStream(call.stream());
    int first = body.read();
    // What a failed export leaves must not empty a group.
    if (first < 0) {
      throw Reason.BAD_REQUEST.at(
          "body", "The CSV is empty. To import nothing, send its header alone.");
    }
    body.unread(first);
    try {
      return name == null
          ? TextInput.fromSpreadsheet(body)
          : new TextInput(body, Charset.forName(name));
    } catch (IllegalArgumentException e) {
      throw Reason.BAD_REQUEST.at(
          "Content-Type",
          "The charset " + HeaderText.excerpt(String.valueOf(name)) + " is not known.");
    }
  }
}
