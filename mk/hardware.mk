.PHONY: hardware-demo

hardware-demo: $(VENV)/.hardware ros-build ## Run the hardware graph on a mock Motive and simulated bases; succeeds only on a capture
	$(ROS_LAUNCH) hardware rehearse:=true autostart:=true exit_on_finish:=true log:=out/hardware-demo.jsonl $(ARGS)

$(VENV)/.hardware: pyproject.toml constraints.txt | $(ENGINE_PYTHON)
	$(PIP) --editable '.[hardware]'
	@touch $@ $(VENV)/.engine

.PHONY: intruder-demo
intruder-demo: $(VENV)/.hardware ros-build ## Rehearse a search by lidar for an intruder that reports no pose; succeeds only on a capture
	$(ROS_LAUNCH) hardware rehearse:=true scenario:=intruder fleet:=ambush_bringup/config/intruder_fleet.yaml \
		autostart:=true exit_on_finish:=true log:=out/intruder-demo.jsonl $(ARGS)
