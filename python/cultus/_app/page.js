// Sends what the sliders, the ticks and a stock's own boxes hold, and shows what session.py answers.
(() => {
  const $id = id => document.getElementById(id);
  const boxes = [...document.querySelectorAll("[data-own]")];
  const STEPS = Number($id("target_slider").max);
  let stocks = new Map(), sliders = null, fileName = null, clock = null;
  let asked = 0, answered = 0, isDue = false, interventions = false, isStopped = false;

  function own() {
    const name = $id("stock").value;
    if (!stocks.has(name)) stocks.set(name, {});
    return stocks.get(name);
  }

  function send() {
    const others = $("#others :checked").toArray().map(tick => tick.value);
    isDue = false;
    Shiny.setInputValue("own", {asked: ++asked, stocks: structuredClone([...stocks]), others, interventions});
  }

  // Changes can come faster than they are answered, so only the latest one waits its turn.
  function ask() {
    if (answered < asked) isDue = true;
    else send();
  }
  $("#others").on("change", ask);
  // A download must not overtake it.
  document.querySelector(".downloads").addEventListener("click", () => isDue && send(), true);

  // The sliders of fish have a log scale.
  const span = () => Math.log(sliders.ends[1] / sliders.ends[0]);
  const fishAt = step => Math.max(1, Math.round((sliders.ends[0] * Math.exp(span() * step / STEPS)).toPrecision(2)));
  const stepOf = fish => STEPS * Math.log(fish / sliders.ends[0]) / span();
  const count = text => Number((text ?? "").replace(/[, ]/g, ""));

  function showSliders() {
    if (!sliders) return;
    $id("rate_slider").value = own().rate ?? Math.round(100 * sliders.rate);
    $id("rate").value = `${$id("rate_slider").value}%`;
    for (const key of ["target", "goal"]) {
      const slider = $id(`${key}_slider`), fish = count(own()[key]);
      if (fishAt(slider.value) !== fish) slider.value = stepOf(fish || sliders[key]);
      slider.classList.toggle("unset", !fish);
    }
    for (const key of ["rate", "target"]) $id(`${key}_hint`).textContent = sliders[`${key}_hint`];
  }

  function showBoxes() {
    for (const box of boxes) box.value = own()[box.id] ?? "";
  }

  function change(values) {
    Object.assign(own(), values);
    showBoxes();
    showSliders();
    ask();
  }

  $id("rate_slider").oninput = event => change({rate: Number(event.target.value)});
  $id("target_slider").oninput = event => change({target: fishAt(event.target.value).toLocaleString("en")});
  $id("goal_slider").oninput = event => {
    const fish = fishAt(event.target.value);
    change({goal: fish.toLocaleString("en"), ...(count(own().goal_upper) < fish && {goal_upper: ""})});
  };
  for (const box of boxes) box.onchange = () => change({[box.id]: box.value});
  $($id("stock")).on("change", showBoxes);

  const openTab = name => document.querySelector(`#tab [data-value=${name}]`).click();
  $id("go_on").onclick = () => {
    openTab("projection");
    scrollTo(0, 0);
  };
  $id("tick_all").onclick = () => {
    const ticks = $("#others input");
    ticks.prop("checked", ticks.is(":not(:checked)")).first().trigger("change");
  };

  function refuse({text}) {
    $id("refusal").textContent = text;
    $id("refusal").hidden = !text;
  }

  // This runs before Shiny starts the upload.
  document.addEventListener("change", event => {
    if (event.target.id === "interventions") {
      interventions = event.target.files.length > 0;
      return ask();
    }
    const file = event.target.id === "file" && event.target.files[0];
    if (!file) return;
    const most = Number($id("app").dataset.mostBytes);
    if (file.size > most) {
      event.stopPropagation();
      event.target.value = "";
      return refuse({text: `${file.name} is past the limit of ${most / 1e6} MB. Save the table alone in a new file.`});
    }
    refuse({text: ""});
    openTab("reading");
    $id("welcome").hidden = file !== sample;
    // The last file's counts must not stand under this one's name.
    for (const id of ["read", "counts", "command"]) $id(id).replaceChildren();
    $id("go_on").hidden = true;
    // What was said of another file must not be applied to this one.
    if (fileName !== null && file.name !== fileName) {
      interventions = false;
      $(".of-a-tab [type=text], .of-a-tab select, #corrections :input, aside details select, aside details .shiny-input-text").val("").trigger("change").trigger("blur");
      $("#others input").prop("checked", false).first().trigger("change");
      stocks = new Map();
      change({});
    }
    fileName = file.name;
  }, true);
  document.addEventListener("dragover", event => event.preventDefault());
  document.addEventListener("drop", event => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    event.stopPropagation();
    $(document).trigger("dragleave");
    if (event.dataTransfer.files.length > 1) return refuse({text: "Drop one file at a time."});
    open(event.dataTransfer.files[0]);
  }, true);

  function open(file) {
    const transfer = new DataTransfer(), box = $id("file");
    transfer.items.add(file);
    box.files = transfer.files;
    box.dispatchEvent(new Event("change", {bubbles: true}));
  }
  const sample = new File([$id("sample").dataset.text], $id("sample").download);
  $id("sample").href = URL.createObjectURL(sample);

  const addressOf = (text, type) => URL.createObjectURL(new Blob([text], {type}));
  const handlers = {
    refuse,
    busy({text}) {
      const started = Date.now(), label = $id("progress").firstElementChild;
      clearInterval(clock);
      $id("progress").hidden = !text;
      $id("tabs").classList.toggle("busy", Boolean(text));
      label.textContent = `${text}…`;
      if (text) clock = setInterval(() => label.textContent = `${text}… ${Math.round((Date.now() - started) / 1000)} s`, 1000);
    },
    read({stocks: found, menus}) {
      for (const menu of document.querySelectorAll("[data-picks] select")) {
        const picked = [...menu.selectedOptions].map(own => own.value).filter(Boolean);
        // What is picked stays in the list, so that it can be dropped if the file lacks it.
        const names = new Set([...menus[menu.closest("[data-picks]").dataset.picks], ...picked]);
        const options = [...names].map(name => new Option(name, name, false, picked.includes(name)));
        menu.replaceChildren(...menu.querySelectorAll("[value='']"), ...options);
      }
      $id("tabs").hidden = false;
      $id("with_stocks").hidden = $id("go_on").hidden = !found;
      $id("more_stocks").hidden = found < 2;
      $id("corrections").open ||= !found;
      $("#tab a:not([data-value=reading])").toggleClass("disabled", !found);
    },
    answer(message) {
      answered = message.asked;
      if (message.tab === "projection") {
        sliders = message.sliders;
        $id("sliders").hidden = !sliders;
        // The usual reason for no projection is a lack of ages, which can be given there.
        $id("about").open ||= !sliders;
        showSliders();
      } else if ($id(message.tab)?.matches("iframe")) {
        const frame = $id(message.tab);
        URL.revokeObjectURL(frame.src);
        frame.hidden = !message.report;
        if (message.report) frame.src = addressOf(message.report, "text/html");
      }
      if (isDue) ask();
      else $id("outcome").dispatchEvent(new Event("answered"));
    },
    stopped() {
      isStopped = true;
    },
    save({name, content}) {
      refuse({text: ""});
      const href = addressOf(Uint8Array.from(atob(content), own => own.charCodeAt()), "application/octet-stream");
      Object.assign(document.createElement("a"), {href, download: name}).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    },
  };
  Shiny.addCustomMessageHandler("cultus", message => {
    for (const [id, markup] of Object.entries(message.parts)) $id(id).innerHTML = markup;
    handlers[message.kind]?.(message);
  });
  $(document).on("shiny:sessioninitialized", () => {
    ask();
    if (fileName === null) open(sample);
  });
  $(document).on("shiny:disconnected", () => refuse({text: isStopped ? "Cultus has stopped. You can close this page." : "This page has lost touch with Cultus. If cultus app is still running, reload the page."}));
})();
