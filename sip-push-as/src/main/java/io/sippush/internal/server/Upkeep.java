package io.sippush.internal.server;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.sippush.internal.gateway.Gateway;
import io.sippush.internal.gateway.access.Initiator;
import io.sippush.internal.gateway.access.Initiators;
import io.sippush.internal.gateway.access.Secret;
import io.sippush.internal.gateway.model.Refusal.Reason;
import io.sippush.internal.server.config.Config;
import io.sippush.internal.server.config.ConfigException;
import io.sippush.internal.server.config.RenewableTls;
import io.sippush.internal.server.http.Call;
import io.sippush.internal.server.http.Gate;
import io.sippush.internal.server.http.Route;
import io.sippush.internal.server.text.Words;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What an operator does to a running server: new credentials and certificates, and backups. */
public final class Upkeep {
  private static final Logger LOG = LoggerFactory.getLogger(Upkeep.class);

  private final Config started;
  private final Gateway gateway;
  private final DataFolder folder;
  private final Initiators operators = new Initiators();
  private volatile Source source;
  private volatile boolean stale;

  /** Reads the configuration again. */
  @FunctionalInterface
  public interface Source {
    Config read() throws ConfigException;
  }

  Upkeep(Config config, Gateway gateway, DataFolder folder) throws IOException {
    started = config;
    source = () -> config;
    this.gateway = gateway;
    this.folder = folder;
    admit(config);
  }

  public void reloadFrom(Source file) {
    source = file;
  }

  /** Whether the last reload failed, so that the file is not what is in force. */
  boolean isStale() {
    return stale;
  }

  Gate operatorGate() {
    return new Gate(operators::authenticate);
  }

  List<Route> routes() {
    return List.of(
        Route.of("POST", "/admin/v1/reload", this::serveReload),
        Route.of("POST", "/admin/v1/backup", this::serveBackup, "folder"));
  }

  /**
   * Puts the file's initiators, operator and certificates in force; or, if it has a problem, none.
   *
   * @return the problems
   */
  public synchronized List<String> reload() {
    List<String> problems = new ArrayList<>();
    try {
      Config fresh = source.read();
      Map<String, RenewableTls> certificates = fresh.certificates();
      if (!certificates.keySet().equals(started.certificates().keySet())) {
        problems.add("turning TLS on or off needs a restart");
      } else {
        admit(fresh);
        certificates.forEach(this::renew);
      }
    } catch (ConfigException e) {
      problems.addAll(e.problems());
    } catch (IOException e) {
      problems.add("cannot make a secret in " + folder.path() + ": " + Words.cause(e));
    }
    stale = !problems.isEmpty();
    if (stale) {
      LOG.warn(
          "The configuration is not reloaded, and the old one stays in force. Mend this and reload: {}",
          Words.printable(String.join("; ", problems)));
    } else {
      LOG.info("Reloaded the initiators, the operator and the certificates.");
    }
    return problems;
  }

  private void renew(String key, RenewableTls fresh) {
    RenewableTls inUse = started.certificates().getOrDefault(key, fresh);
    if (!key.equals("msrp") || !started.msrp().fingerprint()) {
      inUse.renew(fresh);
    } else if (!inUse.certificate().equals(fresh.certificate())) {
      LOG.warn("With msrp.tls.fingerprint, MSRP keeps its old certificate. Restart to change it.");
    }
  }

  private void admit(Config config) throws IOException {
    List<Initiator> initiators = initiators(config);
    Config.Operator operator = config.operator();
    Secret secret =
        operator.secret().isPresent()
            ? operator.secret().get()
            : Secret.plain(folder.makeSecret(DataFolder.Made.ADMIN));
    gateway.replaceInitiators(initiators);
    operators.replace(List.of(Initiator.builder(operator.user(), secret).build()));
  }

  private List<Initiator> initiators(Config config) throws IOException {
    if (config.initiators().isEmpty()) {
      Secret made = Secret.plain(folder.makeSecret(DataFolder.Made.INITIATOR));
      return List.of(Initiator.builder(DataFolder.LOCAL_INITIATOR, made).build());
    }
    if (!started.api().listen().getAddress().isLoopbackAddress()
        && config.logins().stream().anyMatch(login -> login.secret().equals("change-me"))) {
      LOG.warn("An initiator's secret is still change-me, so anyone can push. Change it.");
    }
    return config.initiators();
  }

  private void serveReload(Call call) {
    List<String> problems = reload();
    if (!problems.isEmpty()) {
      throw Reason.BAD_REQUEST.at("config", "Nothing is reloaded: " + String.join("; ", problems));
    }
    call.json(200, done("reloaded"));
  }

  private void serveBackup(Call call) {
    Path target = call.query().require("folder", Path::of).normalize();
    if (!target.isAbsolute() || target.startsWith(folder.path())) {
      throw Reason.BAD_REQUEST.at("folder", "Give an absolute path outside the data folder.");
    }
    try {
      gateway.backup(target);
      for (DataFolder.Made secret : DataFolder.Made.values()) {
        if (Files.exists(folder.fileOf(secret))) {
          Files.copy(
              folder.fileOf(secret),
              new DataFolder(target).fileOf(secret),
              StandardCopyOption.COPY_ATTRIBUTES);
        }
      }
    } catch (IOException e) {
      throw Reason.BAD_REQUEST.at(
          "folder", "No backup is made in " + target + ": " + Words.cause(e) + ".");
    }
    LOG.info("Wrote a backup to {}", Words.printable(target.toString()));
    call.json(200, done("written"));
  }

  private static ObjectNode done(String status) {
    return JsonNodeFactory.instance.objectNode().put("status", status);
  }
}
