// The page that `ambush replay --html` writes.

import { legendItems } from "./arena.js";
import { byId, capitalised, seconds, setText } from "./dom.js";
import { Player } from "./player.js";

const data = JSON.parse(byId("data").textContent);
const { scene, frames, outcome } = data;

document.title = `${scene.title}: AMBUSH replay`;
document.body.dataset.phase = outcome;
setText(byId("title"), `${scene.title}, ${data.about}`);
setText(byId("phase"), `${capitalised(outcome)} after ${seconds(frames.at(-1).t)}`);
byId("legend").append(...legendItems(scene));
new Player(byId("player"), data);
